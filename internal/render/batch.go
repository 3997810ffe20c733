package render

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
)

// IntoFolder gives each input an output of its own name in folder, with the extension of format
// if there is one. An input whose extension cannot be written becomes WAV.
func IntoFolder(folder string, inputs []string, format string) []Job {
	jobs := make([]Job, len(inputs))
	for i, in := range inputs {
		name := filepath.Base(in)
		if format != "" || sndfile.FormatOf(name) == "" {
			name = strings.TrimSuffix(name, filepath.Ext(name)) + "." + cmp.Or(format, "wav")
		}
		jobs[i] = Job{In: in, Out: filepath.Join(folder, name)}
	}
	return jobs
}

// Check refuses jobs that would overwrite an input, under any of its names, or each other's output.
func Check(jobs ...Job) error {
	inputs, outputs := map[fileID]string{}, map[string]Job{}
	for _, job := range jobs {
		if id, exists := identify(job.In, os.Stdin); exists {
			inputs[id] = job.In
		}
	}
	for _, job := range jobs {
		if id, exists := identify(job.Out, os.Stdout); exists && inputs[id] != "" {
			return fmt.Errorf("writing %s would overwrite the input %s; choose another name or folder", job.Out, inputs[id])
		}
		path := filepath.Clean(job.Out)
		if other, taken := outputs[path]; taken && other != job {
			return fmt.Errorf("%s and %s would both become %s; render them into different folders", other.In, job.In, job.Out)
		}
		outputs[path] = job
	}
	return nil
}

type fileID struct{ device, inode uint64 }

// identify knows only regular files: one socket or terminal may well be both ends.
func identify(path string, standard *os.File) (id fileID, exists bool) {
	stat, err := os.Stat(path)
	if path == sndfile.Standard {
		stat, err = standard.Stat()
	}
	if err != nil || !stat.Mode().IsRegular() {
		return id, false
	}
	system := stat.Sys().(*syscall.Stat_t)
	return fileID{uint64(system.Dev), system.Ino}, true //nolint:unconvert // Dev is an int32 on macOS
}

// Run renders the jobs on all cores, each with an engine of its own. One that fails does not
// stop the others. progress may be nil.
func (o Options) Run(ctx context.Context, jobs []Job, progress *Progress) error {
	if err := Check(jobs...); err != nil {
		return err
	}
	defer progress.clear()
	o.Log = o.Log.Hook(zerolog.HookFunc(func(*zerolog.Event, zerolog.Level, string) { progress.clear() }))
	if len(jobs) == 1 {
		return o.file(ctx, jobs[0], progress.follow(1))
	}
	var next, failures atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(jobs)) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(jobs)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				advance := progress.follow(len(jobs))
				if err := o.file(ctx, jobs[i], advance); err != nil && ctx.Err() == nil {
					o.Log.Error().Msg(err.Error())
					failures.Add(1)
				}
				advance(1, 1)
			}
		})
	}
	workers.Wait()
	if failures.Load() > 0 && ctx.Err() == nil {
		return fmt.Errorf("%d of %d files failed; the others are written", failures.Load(), len(jobs))
	}
	return ctx.Err()
}
