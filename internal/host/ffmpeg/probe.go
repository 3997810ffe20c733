package ffmpeg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/basilar-audio/basilar/internal/host/container"
)

// A Source is a file that ffmpeg can read. Its sound is the track that a player would choose.
type Source struct {
	RateHz, Channels int
	Seconds          float64 // 0 if unknown
	Bits             int     // of integer samples, if they are stored without loss; or 0
	Tags             container.Tags

	file     *os.File
	format   string
	sound    stream
	others   []stream // all but the sound and the cover art
	chapters int
}

// A stream is a track, as ffprobe describes it.
type stream struct {
	Index        int
	Type         string `json:"codec_type"`
	Codec        string `json:"codec_name"`
	RateHz       string `json:"sample_rate"`
	Channels     int
	Layout       string `json:"channel_layout"`
	SampleFormat string `json:"sample_fmt"`
	Bits         string `json:"bits_per_raw_sample"`
	Disposition  map[string]int
	Tags         map[string]string
}

// tagNames are ffmpeg's, where they differ from the Vorbis comments'.
var tagNames = map[string]string{"TRACKNUMBER": "track", "DISCNUMBER": "disc", "ALBUMARTIST": "album_artist"}

// Probe looks at a file, which must stay open while the source is used.
func Probe(ctx context.Context, file *os.File) (*Source, error) {
	p := newProcess(ctx, "ffprobe")
	p.add("-of", "json", "-show_format", "-show_streams", "-show_chapters")
	p.addInput(file)
	document, err := p.Output()
	if err != nil {
		return nil, p.explain(err)
	}
	var report struct {
		Streams  []stream
		Chapters []struct{}
		Format   struct {
			Name     string `json:"format_name"`
			Duration string
			Tags     map[string]string
		}
	}
	if err := json.Unmarshal(document, &report); err != nil {
		return nil, fmt.Errorf("ffprobe's report: %w", err)
	}
	s := &Source{file: file, format: report.Format.Name, chapters: len(report.Chapters)}
	for _, track := range report.Streams {
		if track.Type == "audio" && (s.sound.Type == "" || track.Disposition["default"] > s.sound.Disposition["default"]) {
			s.sound = track
		}
	}
	s.RateHz, _ = strconv.Atoi(s.sound.RateHz)
	if s.Channels = s.sound.Channels; s.RateHz <= 0 || s.Channels <= 0 {
		return nil, errors.New("it has no sound track")
	}
	s.Seconds, _ = strconv.ParseFloat(report.Format.Duration, 64)
	s.Bits = map[string]int{"u8": 8, "s16": 16, "s32": 32}[strings.TrimSuffix(s.sound.SampleFormat, "p")]
	if s.Bits == 32 && (s.sound.Bits == "24" || s.sound.Bits == "20") {
		s.Bits = 24
	}
	s.addTags(report.Format.Tags)
	if s.format == "ogg" {
		s.addTags(s.sound.Tags)
	}
	for _, track := range report.Streams {
		if track.Disposition["attached_pic"] != 0 {
			s.addPicture(ctx, track)
		} else if track.Index != s.sound.Index {
			s.others = append(s.others, track)
		}
	}
	return s, nil
}

func (s *Source) addTags(tags map[string]string) {
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		key := name
		for ours, theirs := range tagNames {
			if strings.EqualFold(name, theirs) {
				key = ours
			}
		}
		s.Tags.Add(key, tags[name])
	}
}

func (s *Source) addPicture(ctx context.Context, track stream) {
	p := newProcess(ctx, "ffmpeg")
	p.addInput(s.file)
	p.add("-map", fmt.Sprint("0:", track.Index), "-c", "copy", "-f", "image2pipe", "pipe:1")
	if data, err := p.Output(); err == nil && len(data) > 0 {
		mime := "image/" + cmp.Or(map[string]string{"mjpeg": "jpeg"}[track.Codec], track.Codec)
		s.Tags.Pictures = append(s.Tags.Pictures, container.Picture{Role: container.FrontCover, MIME: mime, Data: data})
	} else {
		s.Tags.Unread = append(s.Tags.Unread, "the cover art")
	}
}

// Codec returns ffmpeg's name for that of the sound.
func (s *Source) Codec() string { return s.sound.Codec }

func (s *Source) hasVideo() bool {
	return slices.ContainsFunc(s.others, func(track stream) bool { return track.Type == "video" })
}

// Extras names what the file has that only ffmpeg could write.
func (s *Source) Extras() (names []string) {
	for _, track := range s.others {
		names = append(names, track.name())
	}
	if s.chapters > 0 {
		names = append(names, "the chapters")
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// name is empty for a track of time codes or the like.
func (s stream) name() string {
	return map[string]string{"video": "the video", "audio": "a further sound track", "subtitle": "the subtitles", "attachment": "an attachment"}[s.Type]
}
