// Package render runs the engine on files and pipes.
package render

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
)

// blockFrames is enough that reading and writing cost little, and few enough to stay in cache.
const blockFrames = 8192

// MaxChunkFrames bounds [Options.ChunkFrames], and with it the memory.
const MaxChunkFrames = 1 << 20

// Options say how to render, whatever the file.
type Options struct {
	Config      engine.Config
	KeepDelay   bool   // write what a listener would hear, late by the latency
	ChunkFrames int    // fed to the engine at a time; 0 for any convenient number
	Format      string // one of sndfile.Formats; empty to follow the output's extension
	Depth       string // one of sndfile.Depths; empty to follow the input
	Log         zerolog.Logger
}

// A Job is one input and its output.
type Job struct{ In, Out string }

// file renders one job, calling advance with the frames done and the frames in all (0 if unknown).
func (o Options) file(ctx context.Context, job Job, advance func(done, total int64)) error {
	in, err := sndfile.Open(ctx, job.In)
	if err != nil {
		return err
	}
	defer in.Close()
	e, err := engine.New(o.Config, in.RateHz, in.Channels)
	if err != nil {
		return fmt.Errorf("%s: %w", in.Name(), err)
	}
	out, err := o.Create(job.Out, in.Info)
	if err != nil {
		return err
	}
	defer out.Discard()

	err = o.stream(ctx, out, e, in, advance)
	if err = cmp.Or(ctx.Err(), err); err != nil { // an interrupt may have ended the program that feeds us
		return err
	}
	o.warnOfDamage(in)
	o.warnOfLosses(job.Out, out)
	if err := out.Commit(); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}

func (o Options) warnOfDamage(in *sndfile.Reader) {
	if damage := in.Damage(); damage != "" {
		o.Log.Warn().Msg(damage)
	}
}

func (o Options) warnOfLosses(path string, out *sndfile.Writer) {
	if lost := out.Lost(); len(lost) > 0 {
		o.Log.Warn().Msgf("%s: this format cannot hold %s", path, strings.Join(lost, ", "))
	}
	if clipped := out.Clipped(); clipped > 0 {
		o.Log.Warn().Msgf("%s: %d samples were clipped at full scale; WAV with --depth float keeps them", path, clipped)
	}
}

// Create starts an output like the input, but for the format and the depth that were asked for.
func (o Options) Create(path string, like sndfile.Info) (*sndfile.Writer, error) {
	like.Depth, like.Lossless = cmp.Or(o.Depth, like.Depth), o.Depth != ""
	out, err := sndfile.CreateAs(path, o.Format, like)
	if err == nil && o.Depth != "" && out.Depth() != o.Depth {
		out.Discard()
		return nil, fmt.Errorf("%s: this format has no depth %s; leave out --depth, or write WAV", path, o.Depth)
	}
	return out, err
}

// stream writes as many frames as it reads.
func (o Options) stream(ctx context.Context, out *sndfile.Writer, e *engine.Engine, in *sndfile.Reader,
	advance func(done, total int64),
) error {
	chunk := cmp.Or(o.ChunkFrames, blockFrames)
	block := make([]float64, max(blockFrames/chunk, 1)*chunk*in.Channels)
	read := engine.NewReader(e, in.Read).Read
	if o.KeepDelay {
		read = func(samples []float64) (int, error) {
			frames, err := in.Read(samples)
			e.Process64(samples[:frames*in.Channels], samples)
			return frames, err
		}
	}
	var done int64
	for ended := false; !ended; advance(done, in.Frames) {
		filled := 0
		for filled+chunk*in.Channels <= len(block) && !ended {
			frames, err := read(block[filled:][:chunk*in.Channels])
			if e.Err() != nil {
				return fmt.Errorf("%s: %w; that is a bug, so please report it", in.Name(), e.Err())
			}
			if ended = errors.Is(err, io.EOF); err != nil && !ended {
				return err
			}
			filled += frames * in.Channels
		}
		if err := cmp.Or(ctx.Err(), out.Write(block[:filled])); err != nil {
			return err
		}
		done += int64(filled / in.Channels)
	}
	return nil
}
