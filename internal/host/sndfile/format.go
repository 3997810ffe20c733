package sndfile

// #include <sndfile.h>
import "C"

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/host/ffmpeg"
)

// Info describes a sound. To write one like another, pass on the Info that was read.
type Info struct {
	RateHz, Channels int
	// Frames is the length, or 0 if that is not known. For writing it is only a forecast.
	Frames int64
	// Depth is "8", "16", "24", "32", "float", "double", "ulaw" or "alaw"; empty means "float".
	// A format that lacks it is written at the nearest that it has.
	Depth string
	// Lossless asks for ALAC or FLAC in a format that would otherwise get a lossy codec.
	Lossless bool

	format C.int          // that libsndfile read it in
	source *ffmpeg.Source // if ffmpeg read it
	tags   tags
}

// libsndfile's headers have MPEG only from 1.1 on.
const (
	formatMPEG                   = 0x230000
	codecMP1, codecMP2, codecMP3 = 0x80, 0x81, 0x82
	formatOgg                    = C.SF_FORMAT_OGG
)

// A depth is a way to store a sample.
type depth struct {
	name      string
	subtypes  []C.int // libsndfile's names for it
	bytes     int64
	gridBits  int    // of the integers that it is written from; 0 for floating point
	otherwise string // what to use in a format that lacks it
}

var depths = []depth{
	{"8", []C.int{C.SF_FORMAT_PCM_S8, C.SF_FORMAT_PCM_U8}, 1, 8, "16"},
	{"16", []C.int{C.SF_FORMAT_PCM_16}, 2, 16, ""},
	{"24", []C.int{C.SF_FORMAT_PCM_24}, 3, 24, "16"},
	{"32", []C.int{C.SF_FORMAT_PCM_32}, 4, 32, "24"},
	{"float", []C.int{C.SF_FORMAT_FLOAT}, 4, 0, "24"},
	{"double", []C.int{C.SF_FORMAT_DOUBLE}, 8, 0, "float"},
	{"ulaw", []C.int{C.SF_FORMAT_ULAW}, 1, 16, "16"},
	{"alaw", []C.int{C.SF_FORMAT_ALAW}, 1, 16, "16"},
}

// Depths returns the values that [Info.Depth] can take.
func Depths() []string {
	var names []string
	for _, d := range depths {
		names = append(names, d.name)
	}
	return names
}

// depthStoredAs returns the depth that a format holds its samples in, if it holds them plainly.
func depthStoredAs(format C.int) (depth, bool) {
	for _, d := range depths {
		if slices.Contains(d.subtypes, format&C.SF_FORMAT_SUBMASK) {
			return d, true
		}
	}
	return depth{}, false
}

// depthOf names the depth that keeps all that a format decodes to.
func depthOf(format C.int) string {
	if d, plain := depthStoredAs(format); plain {
		return d.name
	}
	switch format & C.SF_FORMAT_SUBMASK {
	case C.SF_FORMAT_VORBIS, C.SF_FORMAT_OPUS, codecMP1, codecMP2, codecMP3:
		return "float"
	case C.SF_FORMAT_ALAC_20, C.SF_FORMAT_ALAC_24, C.SF_FORMAT_DWVW_24:
		return "24"
	case C.SF_FORMAT_ALAC_32:
		return "32"
	default: // the ADPCM and telephone codecs
		return "16"
	}
}

// A kind of file is one that can be written.
type kind struct {
	extensions  []string // the first is its name
	major       C.int
	codec       C.int          // of a lossy format, which has no depth
	compression float64        // from 0 for the best sound to 1 for the least size
	ratesHz     []int          // nil for any
	maxChannels int            // 0 for any
	external    *ffmpeg.Format // if ffmpeg writes it
}

var kinds = append([]kind{
	{extensions: []string{"wav", "wave", "bwf"}, major: C.SF_FORMAT_WAV},
	{extensions: []string{"rf64"}, major: C.SF_FORMAT_RF64},
	{extensions: []string{"w64"}, major: C.SF_FORMAT_W64},
	{extensions: []string{"aiff", "aif", "aifc"}, major: C.SF_FORMAT_AIFF},
	{extensions: []string{"caf"}, major: C.SF_FORMAT_CAF},
	{extensions: []string{"au", "snd"}, major: C.SF_FORMAT_AU},
	{extensions: []string{"flac"}, major: C.SF_FORMAT_FLAC},
	{extensions: []string{"ogg", "oga"}, major: C.SF_FORMAT_OGG, codec: C.SF_FORMAT_VORBIS, compression: 0.3},
	{
		extensions: []string{"opus"}, major: C.SF_FORMAT_OGG, codec: C.SF_FORMAT_OPUS, compression: 0.7,
		ratesHz: []int{8000, 12000, 16000, 24000, 48000},
	},
	{
		extensions: []string{"mp3"}, major: formatMPEG, codec: codecMP3, compression: 0.2,
		ratesHz: []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}, maxChannels: 2,
	},
}, externalKinds()...)

func externalKinds() (kinds []kind) {
	for i, format := range ffmpeg.Formats {
		kinds = append(kinds, kind{extensions: format.Extensions, external: &ffmpeg.Formats[i]})
	}
	return kinds
}

// suit returns the kind that serves a sound best under this one's name.
func (c kind) suit(info Info) kind {
	wasOpus := info.format&C.SF_FORMAT_SUBMASK == C.SF_FORMAT_OPUS || info.source != nil && info.source.Codec() == "opus"
	if c.codec == C.SF_FORMAT_VORBIS && wasOpus {
		c, _ = kindNamed("opus")
	}
	if probe := (C.SF_INFO{samplerate: 48000, channels: 1, format: c.major | c.codec}); c.major == formatMPEG && C.sf_format_check(&probe) == 0 {
		c.external = &ffmpeg.MP3
	}
	return c
}

// Formats returns the names of the formats that can be written. Each is also its extension.
func Formats() []string {
	var names []string
	for _, c := range kinds {
		names = append(names, c.extensions[0])
	}
	return names
}

// FormatOf returns the format that a path's extension stands for, or "" if there is none.
func FormatOf(path string) string {
	if c, ok := kindNamed(strings.TrimPrefix(filepath.Ext(path), ".")); ok {
		return c.extensions[0]
	}
	return ""
}

func kindNamed(name string) (kind, bool) {
	for _, c := range kinds {
		if slices.Contains(c.extensions, strings.ToLower(name)) {
			return c, true
		}
	}
	return kind{}, false
}

// maxShortBytes is the most audio that fits under a 32-bit length, with room for the header.
const maxShortBytes = math.MaxUint32 - 1<<20

// plan returns libsndfile's format for a sound, and the depth that it comes to.
func (c kind) plan(info Info) (C.SF_INFO, depth, error) {
	name := c.extensions[0]
	plan := C.SF_INFO{samplerate: C.int(info.RateHz), channels: C.int(info.Channels), format: c.major | c.codec}
	switch {
	case c.ratesHz != nil && !slices.Contains(c.ratesHz, info.RateHz):
		return plan, depth{}, fmt.Errorf("%s cannot hold %d Hz, only %v; write flac or ogg, or resample first", name, info.RateHz, c.ratesHz)
	case c.maxChannels > 0 && info.Channels > c.maxChannels:
		return plan, depth{}, fmt.Errorf("%s cannot hold %d channels, only %d; write flac or ogg", name, info.Channels, c.maxChannels)
	case c.codec != 0 || c.external != nil:
		return plan, depth{}, nil
	}
	for want := info.Depth; ; {
		i := slices.Index(Depths(), want)
		if i < 0 {
			return plan, depth{}, fmt.Errorf("%s cannot hold %d channels at %d Hz and depth %q", name, info.Channels, info.RateHz, info.Depth)
		}
		for _, subtype := range depths[i].subtypes {
			if plan.format = c.major | subtype; C.sf_format_check(&plan) != 0 {
				return plan, depths[i], nil
			}
		}
		want = depths[i].otherwise
	}
}

// waveVariant picks the kind of WAV for a sound. RF64 is for one that may pass 4 GiB: libsndfile
// turns it back into WAV at the end if it did not.
func waveVariant(info Info, d depth, streamed bool) C.int {
	switch {
	case !streamed && (info.Frames == 0 || info.Frames > maxShortBytes/(int64(info.Channels)*d.bytes)):
		return C.SF_FORMAT_RF64
	case info.Channels > 2 || info.format&C.SF_FORMAT_TYPEMASK == C.SF_FORMAT_WAVEX:
		return C.SF_FORMAT_WAVEX
	default:
		return C.SF_FORMAT_WAV
	}
}
