package sndfile

// #include <sndfile.h>
// void basilar_hush_c_stderr(void);
import "C"

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/basilar-audio/basilar/internal/host/container"
)

// endless is a length in bytes or frames that no sound has.
const endless = math.MaxInt64 / 1024

// A decoder gives the frames of one part of a file, with the channels in WAV's order.
type decoder interface {
	// Read gives fewer frames than fit only with an error, which is io.EOF at the end.
	Read(samples []float64) (frames int, err error)
	// Damage returns the frames at which something was missing or would not decode.
	Damage() []int64
	Close()
}

// A libraryDecoder is libsndfile's.
type libraryDecoder struct {
	*handle
	Info
	cutShort bool // its header promises more
	low24    bool // what it reads as 32 bits has its sample in the lower 24
	singles  []float32
	frames   int64
	damage   []int64
}

// hushDecoders keeps libmpg123's remarks, which it prints itself, out of our log.
var hushDecoders = sync.OnceFunc(func() { C.basilar_hush_c_stderr() })

func newLibraryDecoder(content io.Seeker, format C.SF_INFO) (*libraryDecoder, error) {
	hushDecoders()
	h, err := openHandle(content, C.SFM_READ, format)
	if err != nil {
		return nil, err
	}
	d := &libraryDecoder{handle: h, Info: Info{
		RateHz: int(h.info.samplerate), Channels: int(h.info.channels), Depth: depthOf(h.info.format),
		format: h.info.format, tags: readTags(h),
	}}
	if h.info.frames < math.MaxInt64 {
		d.Frames = int64(h.info.frames)
	}
	return d, nil
}

// decodeFile opens a file, or a part of one.
func decodeFile(content container.File) (*libraryDecoder, error) {
	content, widened, low := container.Widen24(content)
	d, err := decodeAsStated(content)
	if err == nil && widened {
		d.Depth, d.low24 = "24", low
	}
	return d, err
}

func decodeAsStated(content container.File) (*libraryDecoder, error) {
	size := content.Size()
	fromStart := func(size int64) container.File { return io.NewSectionReader(content, 0, size) }
	rest := fromStart(size)
	header, whole := readWaveHeader(rest)
	guessed := whole && header.guessed() && (header.fileBytes() != size || header.dataBytes() == 0)
	if guessed {
		if d := decodeBare(header, rest, size-int64(len(header))); d != nil {
			return d, nil
		}
	}
	d, err := newLibraryDecoder(fromStart(size), C.SF_INFO{})
	// libsndfile refuses a CAF that is cut short, unless it is told that the rest is there.
	if err != nil && bytes.HasPrefix(header, []byte("caff")) {
		d, err = newLibraryDecoder(fromStart(endless), C.SF_INFO{})
	}
	if err != nil {
		return nil, err
	}
	if d.major() == formatMPEG {
		d.distrustEstimate(fromStart(size))
	}
	lostLastPage := d.major() == C.SF_FORMAT_OGG && d.info.frames == math.MaxInt64
	d.cutShort = lostLastPage || !guessed && logShowsCut(d.log())
	return d, nil
}

// distrustEstimate reads an MP3 to its true end. If the file does not state its length,
// libsndfile estimates one from the size and the first frame, and stops there: at a variable
// bit rate that can lose most of the sound. With the size hidden, only a stated length remains.
func (d *libraryDecoder) distrustEstimate(content io.ReadSeeker) {
	unbounded, err := openHandle(sizeless{content}, C.SFM_READ, C.SF_INFO{})
	if err != nil {
		return
	}
	if unbounded.info.frames > d.info.frames {
		d.handle, unbounded, d.Frames = unbounded, d.handle, 0
	}
	_ = unbounded.close() // it only read
}

// sizeless refuses the MP3 decoder's look at the last bytes. The decoder then takes it for a
// stream of unknown size, which it expects to find at its start.
type sizeless struct{ io.ReadSeeker }

func (s sizeless) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekEnd && offset != 0 {
		_, err := s.ReadSeeker.Seek(0, io.SeekStart)
		return 0, cmp.Or(err, errors.ErrUnsupported)
	}
	return s.ReadSeeker.Seek(offset, whence)
}

// decodeBare takes the format from a WAV header, and size bytes of samples from rest. It returns
// nil, having read nothing, if the samples are not stored plainly.
func decodeBare(header waveHeader, rest io.Reader, size int64) *libraryDecoder {
	probe, err := newLibraryDecoder(bytes.NewReader(header.withDataBytes(0)), C.SF_INFO{})
	if err != nil {
		return nil
	}
	probe.Close()
	bare := probe.info
	if _, plain := depthStoredAs(bare.format); !plain {
		return nil
	}
	bare.format = C.SF_FORMAT_RAW | C.SF_ENDIAN_LITTLE | bare.format&C.SF_FORMAT_SUBMASK
	d, err := newLibraryDecoder(&bareSamples{cursor{end: size}, io.LimitReader(rest, size)}, bare)
	if err != nil {
		return nil
	}
	if d.Info = probe.Info; size != endless {
		d.Frames = int64(d.info.frames)
	}
	return d
}

// logShowsCut reports whether libsndfile found less than the header promised. It then shortens
// the length that it gives, and says so nowhere but in its log.
func logShowsCut(log string) bool {
	return strings.Contains(log, "lacks an end-of-stream") ||
		slices.ContainsFunc(sizeMismatch.FindAllStringSubmatch(log, -1), func(sizes []string) bool {
			promised, _ := strconv.ParseInt(sizes[1], 10, 64)
			found, _ := strconv.ParseInt(sizes[2], 10, 64)
			const slack = 8 // some programs count the chunk's own header, or a missing pad byte
			return promised > found+slack && promised < unknownSize
		})
}

var sizeMismatch = regexp.MustCompile(`(?im)^ *(?:data|ssnd|riff|riff size|data size) *: (\d+) \(should be (\d+)\)`)

func (d *libraryDecoder) Read(samples []float64) (int, error) {
	frames := d.decode(samples)
	reorder(samples[:frames*d.Channels], d.format, d.Channels, false)
	err := d.err()
	if errors.As(err, &formatError{}) {
		d.damage, err = append(d.damage, d.frames), nil
	}
	if d.frames += int64(frames); err != nil || frames*d.Channels == len(samples) {
		return frames, err
	}
	if d.cutShort || d.frames < d.Frames && len(d.damage) == 0 {
		d.damage = append(d.damage, d.frames)
	}
	return frames, io.EOF
}

func (d *libraryDecoder) decode(samples []float64) int {
	want := C.sf_count_t(len(samples) / d.Channels)
	if stored := depthOf(d.format); stored == "32" || stored == "double" {
		frames := int(C.sf_readf_double(d.file, (*C.double)(&samples[0]), want))
		for i := 0; d.low24 && i < frames*d.Channels; i++ {
			samples[i] = float64(int32(samples[i]*(1<<31))<<8) / (1 << 31)
		}
		return frames
	}
	// float32 holds the other depths exactly, and spares a float file the library's small reads.
	d.singles = resize(d.singles, len(samples))
	frames := int(C.sf_readf_float(d.file, (*C.float)(&d.singles[0]), want))
	for i, x := range d.singles[:frames*d.Channels] {
		samples[i] = float64(x)
	}
	return frames
}

// gaveUp reports, at the end, whether damage stopped a compressed sound with bytes still to come.
func (d *libraryDecoder) gaveUp(size int64) bool {
	position, _ := d.stream.Seek(0, io.SeekCurrent)
	_, plain := depthStoredAs(d.format)
	flac := d.major() == C.SF_FORMAT_FLAC // which reads far ahead
	return len(d.damage) > 0 && (flac && d.frames < d.Frames || !plain && position < size)
}

func (d *libraryDecoder) Damage() []int64 { return d.damage }

func (d *libraryDecoder) Close() { _ = d.close() } // nothing read can be lost

func resize[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }
