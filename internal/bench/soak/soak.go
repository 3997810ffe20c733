// Package soak plays a live session for a long time under a heavy load of control messages, and watches its
// collector, its memory and its callbacks.
package soak

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/bench/latency"
	"github.com/basilar-audio/basilar/internal/live"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
)

const (
	samples = 10
	// Memory counts as flat if it grows by less than this, which a leak of 20 bytes a message
	// exceeds in ten minutes.
	flatMiB = 2
	mebi    = 1 << 20
)

// Options says how to soak.
type Options struct {
	Player            audioproc.Options
	Web               string
	Duration          time.Duration
	MessagesPerSecond int
}

// A Report tells how the soak went, from the end of the warm-up, in which every chain is built.
type Report struct {
	Seconds        float64 `json:"seconds"`
	Messages       int     `json:"messages"`
	PresetChanges  int     `json:"preset_changes"`
	PageMessages   int64   `json:"page_messages"`
	Restarted      bool    `json:"restarted"`
	Collections    uint64  `json:"audio_collections"` // since the sound started
	AllocatedBytes uint64  `json:"audio_allocated_bytes"`

	// Memory at the start, and after each tenth of the time.
	AudioMiB      []float64 `json:"audio_resident_mib"`
	ParentMiB     []float64 `json:"parent_resident_mib"`
	ParentHeapMiB []float64 `json:"parent_heap_mib"`

	Callbacks      int64   `json:"callbacks"`
	CallbackFrames int64   `json:"callback_frames"`
	DeadlineUs     float64 `json:"deadline_us"`
	latency.Times
	Dropouts int64 `json:"dropouts"`
	RealTime bool  `json:"real_time"`
}

// Run soaks a session of its own.
func Run(ctx context.Context, o Options, log zerolog.Logger) (Report, error) {
	name := engine.Presets()[0]
	config, err := engine.Preset(name)
	if err != nil {
		return Report{}, err
	}
	session, err := live.Start(ctx, live.Options{Name: name, Config: config, Player: o.Player, OSC: "127.0.0.1:0", Web: o.Web}, log)
	if err != nil {
		return Report{}, err
	}
	defer session.Close()
	b, err := newLoadGenerator(ctx, session, o.MessagesPerSecond)
	if err != nil {
		return Report{}, err
	}
	defer b.close()
	if err := b.warmUp(ctx); err != nil {
		return Report{}, err
	}

	var r Report
	first, start := session.Audio(), time.Now()
	for err = r.sample(first.PID); err == nil && len(r.AudioMiB) <= samples && !r.Restarted; {
		err = b.run(ctx, start.Add(o.Duration*time.Duration(len(r.AudioMiB))/samples))
		if r.Restarted = session.Audio().PID != first.PID || !session.Desk.Reading().Playing; err == nil && !r.Restarted {
			err = r.sample(first.PID)
			log.Info().Msgf("%d %% done", 100*(len(r.AudioMiB)-1)/samples)
		}
	}
	last := session.Audio()
	r.Seconds, r.Messages, r.PresetChanges, r.PageMessages = time.Since(start).Seconds(), b.messages, b.presetChanges, b.received.Load()
	r.Collections, r.AllocatedBytes = last.Status.Collections, max(last.Status.AllocatedBytes, first.Status.AllocatedBytes)-first.Status.AllocatedBytes
	r.Callbacks, r.CallbackFrames, r.Times = last.Status.Callbacks, last.Status.CallbackFrames, latency.InMicroseconds(last.Status.Times)
	r.DeadlineUs = 1e6 * float64(r.CallbackFrames) / float64(last.Format.RateHz)
	r.Dropouts, r.RealTime = last.Status.Dropouts, last.Status.RealTime
	return r, err
}

func (r *Report) sample(audioPID int) error {
	audio, audioErr := residentMiB(audioPID)
	parent, parentErr := residentMiB(os.Getpid())
	r.AudioMiB, r.ParentMiB = append(r.AudioMiB, audio), append(r.ParentMiB, parent)
	r.ParentHeapMiB = append(r.ParentHeapMiB, liveHeapMiB())
	return errors.Join(audioErr, parentErr)
}

// liveHeapMiB returns what this process keeps. A collection also counts what is allocated while
// it runs, so the least of several is taken.
func liveHeapMiB() float64 {
	least, heap := math.Inf(1), []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for range 3 {
		runtime.GC()
		metrics.Read(heap)
		least = min(least, float64(heap[0].Value.Uint64())/mebi)
	}
	return least
}

func residentMiB(pid int) (float64, error) {
	out, err := exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(pid)).Output()
	if err != nil {
		return 0, fmt.Errorf("reading memory with ps, from procps: %w", err)
	}
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	return kibibytes / 1024, err
}

// Verdict returns the promise that the soak broke, if any. Dropouts are the machine's as much as
// ours, so they are only reported.
func (r Report) Verdict() error {
	growth := func(series []float64) float64 { return series[len(series)-1] - series[0] }
	switch {
	case r.Restarted:
		return errors.New("the sound stopped during the soak")
	case r.Collections > 0:
		return fmt.Errorf("the audio process collected garbage %d times", r.Collections)
	case growth(r.AudioMiB) > flatMiB:
		return fmt.Errorf("the audio process grew by %.1f MiB", growth(r.AudioMiB))
	case growth(r.ParentHeapMiB) > flatMiB:
		return fmt.Errorf("the parent's heap grew by %.1f MiB", growth(r.ParentHeapMiB))
	}
	return nil
}

// Print writes the report for people.
func (r Report) Print(to io.Writer) error {
	_, err := fmt.Fprintf(to, `ran              %.0f s, %d control messages, %d preset changes, %d messages to the page
audio process    %d collections, %d bytes allocated, real-time priority: %t
  resident MiB   %.1f
parent
  resident MiB   %.1f
  live heap MiB  %.1f
callbacks        %d of %d frames, %d dropouts
  time in µs     median %.0f, p99 %.0f, p99.9 %.0f, worst %.0f, deadline %.0f
`, r.Seconds, r.Messages, r.PresetChanges, r.PageMessages, r.Collections, r.AllocatedBytes, r.RealTime,
		r.AudioMiB, r.ParentMiB, r.ParentHeapMiB, r.Callbacks, r.CallbackFrames, r.Dropouts,
		r.MedianUs, r.P99Us, r.P999Us, r.WorstUs, r.DeadlineUs)
	return err
}
