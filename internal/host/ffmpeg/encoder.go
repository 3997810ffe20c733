package ffmpeg

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/host/container"
)

// A Format is a kind of file that ffmpeg writes.
type Format struct {
	Extensions []string // the first is its name
	muxer      string
	codec      string
	lossless   string // the codec for a sound that came without loss, if there is one
	video      bool
	cover      bool
	keys       []string // of the texts that it holds; nil for all
}

var appleKeys = strings.Fields("TITLE ARTIST ALBUM ALBUMARTIST COMPOSER DATE COMMENT GENRE COPYRIGHT GROUPING LYRICS DESCRIPTION TRACKNUMBER DISCNUMBER CREATION_TIME LOCATION")

// Formats are those that can be written.
var Formats = []Format{
	{Extensions: []string{"m4a", "m4b"}, muxer: "ipod", codec: "aac", lossless: "alac", cover: true, keys: appleKeys},
	{Extensions: []string{"aac"}, muxer: "adts", codec: "aac", keys: []string{}},
	{Extensions: []string{"wma"}, muxer: "asf", codec: "wmav2"},
	{Extensions: []string{"mp4", "m4v"}, muxer: "mp4", codec: "aac", video: true, cover: true, keys: appleKeys},
	{Extensions: []string{"mov"}, muxer: "mov", codec: "aac", lossless: "alac", video: true, keys: strings.Fields("TITLE ARTIST ALBUM DATE COMMENT GENRE COPYRIGHT CREATION_TIME LOCATION")},
	{Extensions: []string{"mkv", "mka"}, muxer: "matroska", codec: "libopus", lossless: "flac", video: true},
	{Extensions: []string{"webm"}, muxer: "webm", codec: "libopus", video: true},
}

// MP3 is for a libsndfile that lacks it.
var MP3 = Format{Extensions: []string{"mp3"}, muxer: "mp3", codec: "libmp3lame", cover: true}

// A Sound is what an encoder is to be given.
type Sound struct {
	RateHz, Channels int
	Bits             int // 16 or 24 to store it without loss, which the format must allow; or 0
	Tags             container.Tags
	Source           *Source // if not nil, its video and its other tracks are copied
}

// Lossless reports whether the format can store a sound without loss.
func (f Format) Lossless() bool { return f.lossless != "" }

// An Encoder writes a file.
type Encoder struct {
	*process
	Lost  []string // what the format cannot hold
	pipe  io.WriteCloser
	data  []byte
	video bool
}

// Encode starts to write into file. cover, unless nil, holds the first of the sound's pictures.
func (f Format) Encode(file, cover *os.File, s Sound) (e *Encoder, err error) {
	e = &Encoder{process: newProcess(context.Background(), "ffmpeg")}
	e.add("-f", "f64le", "-ar", fmt.Sprint(s.RateHz), "-ac", fmt.Sprint(s.Channels))
	if s.Source != nil && s.Channels > 2 && !slices.Contains([]string{"", "unknown"}, s.Source.sound.Layout) {
		e.add("-channel_layout", strings.TrimSuffix(s.Source.sound.Layout, "(side)")) // Opus and AAC know only the plain 5.1
	}
	e.add("-i", "pipe:0")
	inputs, videos := 1, 0
	var tracks []string
	if s.Source != nil {
		e.addInput(s.Source.file)
		tracks, videos = e.copyTracks(f, s.Source)
		inputs++
	} else {
		tracks = []string{"-map", "0:a"}
	}
	if cover != nil && f.cover {
		e.add("-f", "image2pipe")
		e.addInput(cover)
		tracks = append(tracks, "-map", fmt.Sprint(inputs, ":v"), fmt.Sprint("-disposition:v:", videos), "attached_pic")
		s.Tags.Pictures = s.Tags.Pictures[1:]
	}
	if e.add(tracks...); len(s.Tags.Pictures) > 0 {
		e.Lost = append(e.Lost, "the cover art")
	}
	e.addCodec(f, s)
	e.addTexts(f, s.Tags)
	e.add("-f", f.muxer, e.address(file))
	if e.pipe, err = e.StdinPipe(); err == nil {
		err = e.Start()
	}
	return e, e.explain(err)
}

// copyTracks returns the options that copy from the second input, and how many video tracks they make.
func (e *Encoder) copyTracks(f Format, s *Source) (options []string, videos int) {
	alike := strings.Contains(s.format, f.muxer) && (f.muxer != "webm" || s.sound.Codec == "opus" || s.sound.Codec == "vorbis")
	options = []string{"-map", "0:a", "-map_metadata:s:a:0", fmt.Sprint("1:s:", s.sound.Index), "-map_chapters", "1"}
	for _, track := range s.others {
		selection := []string{"-map", fmt.Sprint("1:", track.Index)}
		switch {
		case track.name() == "":
		case track.Type == "video" && f.video:
			options = slices.Insert(options, 4*videos, append(selection, fmt.Sprint("-map_metadata:s:v:", videos), fmt.Sprint("1:s:", track.Index))...)
			videos, e.video = videos+1, true
		case alike && f.video:
			options = append(options, selection...)
		default:
			e.Lost = append(e.Lost, track.name())
		}
	}
	if s.chapters > 0 && (f.muxer == "adts" || f.muxer == "asf") {
		e.Lost = append(e.Lost, "the chapters")
	}
	return options, videos
}

func (e *Encoder) addCodec(f Format, s Sound) {
	e.add("-c", "copy")
	if s.Bits > 0 {
		sampleFormat := map[int]string{16: "s16", 24: "s32"}[s.Bits] + map[string]string{"alac": "p"}[f.lossless]
		e.add("-c:a:0", f.lossless, "-sample_fmt:a:0", sampleFormat)
		return
	}
	if f.muxer == "matroska" && s.Source != nil && s.Source.sound.Codec == "aac" {
		f.codec = "aac"
	}
	if f.codec == "wmav2" { // the encoder drops a frame at each end
		frame := 512
		for _, edgeHz := range []int{16000, 22050} {
			if s.RateHz > edgeHz {
				frame *= 2
			}
		}
		e.add("-filter:a:0", fmt.Sprintf("adelay=%dS:all=1,apad=pad_len=%[1]d", frame))
	}
	const bitsPerSample, maxChannelBitRate = 2.5, 96_000
	e.add("-c:a:0", f.codec, "-b:a:0", fmt.Sprint(s.Channels*min(int(bitsPerSample*float64(s.RateHz)), maxChannelBitRate)))
}

func (e *Encoder) addTexts(f Format, tags container.Tags) {
	const maxArgumentBytes = 100_000
	e.add("-map_metadata:g", "-1")
	for _, key := range tags.Keys() {
		text := cmp.Or(tagNames[key], strings.ToLower(key)) + "=" + strings.ReplaceAll(tags.Text(key), "\x00", "")
		if f.keys != nil && !slices.Contains(f.keys, key) || len(text) > maxArgumentBytes || strings.ContainsAny(key, "=\x00") {
			e.Lost = append(e.Lost, "the tag "+key)
		} else {
			e.add("-metadata", text)
		}
	}
}

// Write adds whole frames.
func (e *Encoder) Write(samples []float64) error {
	e.data = e.data[:0]
	for _, x := range samples {
		e.data = binary.LittleEndian.AppendUint64(e.data, math.Float64bits(x))
	}
	if _, err := e.pipe.Write(e.data); err != nil {
		return cmp.Or(e.Finish(), err)
	}
	return nil
}

// writeFailure is what ffmpeg says, and some versions then exit with 0.
var writeFailure = regexp.MustCompile(`No space left on device|Disk quota exceeded|File too large|Input/output error`)

// Finish waits until the file is whole.
func (e *Encoder) Finish() error {
	_ = e.pipe.Close()
	err := e.Wait()
	if cause := writeFailure.FindString(e.said()); cause != "" {
		return errors.New(strings.ToLower(cause))
	}
	if err == nil && strings.Contains(e.said(), "Error writing") {
		err = io.ErrShortWrite
	}
	if err != nil && e.video && strings.Contains(e.said(), "header") {
		return fmt.Errorf("%w; the video is copied as it is, and mkv holds any", e.explain(err))
	}
	return e.explain(err)
}

// Close ends the process, finished or not.
func (e *Encoder) Close() { e.stop() }
