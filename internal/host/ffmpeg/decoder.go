package ffmpeg

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync/atomic"
)

const sampleBytes = 8

// A Decoder gives a sound's frames as ffmpeg makes them, with the channels in WAV's order.
type Decoder struct {
	*process
	pipe     io.Reader
	channels int
	data     []byte
	frames   atomic.Int64 // that have been read
	damage   []int64      // under the process's lock
}

// Decode starts on the source's sound. A video's is padded so that it starts, and stays, with the picture.
func (s *Source) Decode(ctx context.Context) (*Decoder, error) {
	p := newProcess(ctx, "ffmpeg")
	p.addInput(s.file)
	if p.add("-map", fmt.Sprint("0:", s.sound.Index)); s.hasVideo() {
		p.add("-af", "aresample=async=1:min_hard_comp=0.02:first_pts=0")
	}
	return startDecoder(p, s.RateHz, s.Channels, func(line string) bool {
		return slices.ContainsFunc(s.others, func(track stream) bool {
			return strings.HasPrefix(line, "["+track.Codec+" @") && track.Codec != s.sound.Codec
		})
	})
}

// DecodeStream starts on the bytes of a sound, converts it to a rate, and leaves out its first frames.
func DecodeStream(ctx context.Context, content io.Reader, rateHz, channels int, skipFrames int64) (*Decoder, error) {
	p := newProcess(ctx, "ffmpeg")
	p.Stdin = content
	p.add("-protocol_whitelist", "pipe", "-i", "pipe:0", "-map", "0:a:0", "-af", fmt.Sprintf("aresample=%d,atrim=start_sample=%d", rateHz, skipFrames))
	return startDecoder(p, rateHz, channels, func(string) bool { return true })
}

func startDecoder(p *process, rateHz, channels int, harmless func(line string) bool) (d *Decoder, err error) {
	d = &Decoder{process: p, channels: channels}
	// The pipe is short, so ffmpeg is never far ahead of what has been read.
	p.complain = func(line string) {
		if at := d.frames.Load(); !harmless(line) && (len(d.damage) == 0 || d.damage[len(d.damage)-1] != at) {
			d.damage = append(d.damage, at)
		}
	}
	p.add("-max_error_rate", "1", "-ar", fmt.Sprint(rateHz), "-ac", fmt.Sprint(channels), "-f", "f64le", "pipe:1")
	if d.pipe, err = p.StdoutPipe(); err == nil {
		err = p.Start()
	}
	return d, p.explain(err)
}

// Read fills samples with whole frames, and returns how many. At the end it also returns io.EOF.
func (d *Decoder) Read(samples []float64) (int, error) {
	d.data = slices.Grow(d.data[:0], sampleBytes*len(samples))[:sampleBytes*len(samples)]
	n, err := io.ReadFull(d.pipe, d.data)
	for i := range n / sampleBytes {
		samples[i] = math.Float64frombits(binary.LittleEndian.Uint64(d.data[sampleBytes*i:]))
	}
	frames := n / sampleBytes / d.channels
	if d.frames.Add(int64(frames)); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		if err = d.explain(d.Wait()); err == nil {
			err = io.EOF
		}
	}
	return frames, err
}

// Damage returns the frames near which ffmpeg complained.
func (d *Decoder) Damage() []int64 {
	d.lock.Lock()
	defer d.lock.Unlock()
	return slices.Clone(d.damage)
}

// Close ends the process.
func (d *Decoder) Close() { d.stop() }
