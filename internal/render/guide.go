package render

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/render/separate"
)

// A Guide says what to keep of a sound, in place of the effects.
type Guide struct {
	Path string
	// RangeDB is how far below its strongest coefficient the guide still occupies a place.
	RangeDB float64
	// Remainder, unless empty, gets the input less the output.
	Remainder string
}

// Separate writes the part of the job's input that the guide occupies.
func (o Options) Separate(ctx context.Context, job Job, guide Guide) error {
	paths := []string{job.Out}
	if guide.Remainder != "" {
		paths = append(paths, guide.Remainder)
	}
	if err := checkOutputs([]string{job.In, guide.Path}, paths); err != nil {
		return err
	}
	in, err := sndfile.Open(ctx, job.In)
	if err != nil {
		return err
	}
	defer in.Close()
	outs := make([]*sndfile.Writer, len(paths))
	for i, path := range paths {
		if outs[i], err = o.Create(path, in.Info); err != nil {
			return err
		}
		defer outs[i].Discard()
	}
	if err := guide.apply(ctx, outs, in, o); err != nil {
		return err
	}
	for i, out := range outs {
		o.warnOfLosses(paths[i], out)
		err = cmp.Or(err, out.Commit())
	}
	return err
}

// checkOutputs refuses outputs that would overwrite an input or each other.
func checkOutputs(inputs, outputs []string) error {
	seen := map[string]bool{}
	for _, out := range outputs {
		for _, in := range inputs {
			if err := Check(Job{In: in, Out: out}); err != nil {
				return err
			}
		}
		absolute, _ := filepath.Abs(out)
		if seen[absolute] {
			return fmt.Errorf("%s is named for two outputs; give each a name of its own", out)
		}
		seen[absolute] = true
	}
	return nil
}

// needFile refuses a pipe or a device, which cannot be read a second time.
func needFile(path, reason string) error {
	if stat, err := os.Stat(path); path == sndfile.Standard || err == nil && !stat.Mode().IsRegular() {
		return fmt.Errorf("%s, so it needs a file, and %s is not one", reason, path)
	}
	return nil
}

func (g Guide) apply(ctx context.Context, outs []*sndfile.Writer, in *sndfile.Reader, o Options) error {
	peak, err := g.peakEnergy(ctx, in.RateHz)
	if err != nil {
		return err
	}
	guide, err := sndfile.Open(ctx, g.Path)
	if err != nil {
		return err
	}
	defer guide.Close()
	s, err := separate.New(in.RateHz, in.Channels, guide.Channels, peak*math.Pow(10, -g.RangeDB/10))
	if err != nil {
		return err
	}
	var waiting []float64 // the input that has gone in and not yet come out
	skip := s.Latency()
	err = feed(ctx, s, []*sndfile.Reader{in, guide}, func(input []float64, channels [][]float64) error {
		waiting = append(waiting, input...)
		early := min(skip, len(channels[0]))
		skip -= early
		kept := make([]float64, min((len(channels[0])-early)*in.Channels, len(waiting)))
		rest := waiting[:len(kept)]
		for i := range kept {
			kept[i] = channels[i%in.Channels][early+i/in.Channels]
			rest[i] -= kept[i]
		}
		waiting = waiting[len(kept):]
		if len(outs) > 1 {
			return cmp.Or(outs[0].Write(kept), outs[1].Write(rest))
		}
		return outs[0].Write(kept)
	})
	for _, file := range []*sndfile.Reader{in, guide} {
		if err == nil {
			o.warnOfDamage(file)
		}
	}
	return err
}

// peakEnergy reads the guide through, to find its strongest coefficient.
func (g Guide) peakEnergy(ctx context.Context, rateHz int) (float64, error) {
	if err := needFile(g.Path, "the guide is read twice"); err != nil {
		return 0, err
	}
	guide, err := sndfile.Open(ctx, g.Path)
	if err != nil {
		return 0, err
	}
	defer guide.Close()
	switch {
	case guide.RateHz != rateHz:
		return 0, fmt.Errorf("the guide %s is at %d Hz and the input at %d Hz; resample the guide", g.Path, guide.RateHz, rateHz)
	case rateHz < engine.MinRateHz || rateHz > engine.MaxRateHz:
		return 0, fmt.Errorf("a guide works from %d to %d Hz, not at %d Hz; resample both files", engine.MinRateHz, engine.MaxRateHz, rateHz)
	}
	s, err := separate.New(rateHz, 0, guide.Channels, 0)
	if err != nil {
		return 0, err
	}
	if err := feed(ctx, s, []*sndfile.Reader{guide}, func([]float64, [][]float64) error { return nil }); err != nil {
		return 0, err
	}
	if s.PeakEnergy() == 0 {
		return 0, fmt.Errorf("the guide %s is silent, so nothing would be kept", g.Path)
	}
	return s.PeakEnergy(), nil
}

// feed runs the files side by side through the separator, until all of the first has come out.
// A file that ends goes on as silence. After each block, use gets the frames that were read
// from the first file, and every channel that came out.
func feed(ctx context.Context, s *separate.Separator, files []*sndfile.Reader, use func([]float64, [][]float64) error) error {
	var blocks, channels [][]float64
	for _, file := range files {
		blocks = append(blocks, make([]float64, blockFrames*file.Channels))
		for range file.Channels {
			channels = append(channels, make([]float64, blockFrames))
		}
	}
	for tail := 0; tail < s.Latency(); {
		var input []float64
		own := channels
		for f, file := range files {
			frames, err := file.Read(blocks[f])
			if err = cmp.Or(ctx.Err(), err); err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			clear(blocks[f][frames*file.Channels:])
			for i, x := range blocks[f] {
				if !(math.Abs(x) < absurd) {
					blocks[f][i] = 0
				}
				own[i%file.Channels][i/file.Channels] = blocks[f][i]
			}
			if own = own[file.Channels:]; f == 0 {
				input, tail = blocks[f][:frames*file.Channels], tail+blockFrames-frames
			}
		}
		s.Process(channels)
		if err := use(input, channels); err != nil {
			return err
		}
	}
	return nil
}

// absurd is a sample that cannot be sound. It becomes silence, as one that is not finite does.
const absurd = 1e12
