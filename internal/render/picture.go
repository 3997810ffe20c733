package render

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/plot"
)

// A Picture is a PNG file with the spectrograms of a job's input and output.
type Picture struct {
	Path       string
	Reassigned bool
}

// Check refuses, before any work is done, a picture that could not be drawn or saved, or that
// would overwrite a sound.
func (p Picture) Check(job Job) error {
	if !strings.EqualFold(filepath.Ext(p.Path), ".png") {
		return fmt.Errorf("the picture is a PNG file, so its name must end in .png, which %q does not", p.Path)
	}
	if stat, err := os.Stat(filepath.Dir(p.Path)); err != nil || !stat.IsDir() {
		return fmt.Errorf("there is no folder %s for the picture; make it first", filepath.Dir(p.Path))
	}
	const reason = "the picture is drawn by reading both sounds back"
	return cmp.Or(needFile(job.In, reason), needFile(job.Out, reason), checkOutputs([]string{job.In}, []string{job.Out, p.Path}))
}

// Draw reads both files of a finished job, and saves the picture.
func (p Picture) Draw(ctx context.Context, job Job) error {
	var before, after plot.Panel
	var beforeErr, afterErr error
	var both sync.WaitGroup
	both.Go(func() { before, beforeErr = p.panel(ctx, "before: ", job.In) })
	both.Go(func() { after, afterErr = p.panel(ctx, "after: ", job.Out) })
	both.Wait()
	if err := cmp.Or(beforeErr, afterErr); err != nil {
		return fmt.Errorf("%s is written, but not its picture: %w", job.Out, err)
	}
	return plot.Save(p.Path, before, after)
}

func (p Picture) panel(ctx context.Context, title, path string) (plot.Panel, error) {
	frames, err := countFrames(ctx, path)
	if err != nil {
		return plot.Panel{}, err
	}
	file, err := sndfile.Open(ctx, path)
	if err != nil {
		return plot.Panel{}, err
	}
	defer file.Close()
	sound := plot.Sound{RateHz: file.RateHz, Channels: file.Channels, Frames: frames, Read: file.Read}
	return sound.Spectrogram(ctx, title+filepath.Base(path), p.Reassigned)
}

// countFrames decodes the file, as a header may not know its length or may be wrong.
func countFrames(ctx context.Context, path string) (total int, err error) {
	file, err := sndfile.Open(ctx, path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	block := make([]float64, blockFrames*file.Channels)
	for err == nil {
		var frames int
		frames, err = file.Read(block)
		total, err = total+frames, cmp.Or(ctx.Err(), err)
	}
	if errors.Is(err, io.EOF) {
		return total, nil
	}
	return 0, err
}
