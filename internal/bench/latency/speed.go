package latency

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	godsp "github.com/mjibson/go-dsp/fft"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/timing"
)

// A Plan says what stream to measure on.
type Plan struct {
	RateHz, Channels int
	CallbackFrames   []int
	Duration         time.Duration // of the sound that is timed, for each row
}

// A Subject is a config and its name.
type Subject struct {
	Name   string
	Config engine.Config
}

// A Report holds all that was measured.
type Report struct {
	RateHz   int   `json:"rate_hz"`
	Channels int   `json:"channels"`
	Rows     []Row `json:"rows"`
	// Baselines time nothing but the FFT pair of the longest block, at the last callback size.
	Baselines []Timing  `json:"baselines"`
	Loopback  *Loopback `json:"loopback,omitempty"`
}

// A Row is one config at one size of callback.
type Row struct {
	Timing
	StatedFrames   int  `json:"stated_frames"`
	MeasuredFrames int  `json:"measured_frames"`
	Exact          bool `json:"exact"` // measured on the waveform, and not on its envelope
}

// Timing tells how long callbacks took.
type Timing struct {
	Name           string  `json:"name"`
	CallbackFrames int     `json:"callback_frames"`
	DeadlineUs     float64 `json:"deadline_us"`
	Times
	LoadPercent float64 `json:"load_percent"`
	Allocations float64 `json:"allocations_per_callback"`
}

// Times are quantiles of the time in a callback.
type Times struct {
	MedianUs float64 `json:"median_us"`
	P99Us    float64 `json:"p99_us"`
	P999Us   float64 `json:"p999_us"`
	WorstUs  float64 `json:"worst_us"`
}

// InMicroseconds converts times for a report.
func InMicroseconds(t timing.Times) Times {
	us := func(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
	return Times{us(t.Median), us(t.P99), us(t.P999), us(t.Worst)}
}

// Measure runs each subject at each size of callback, with no device.
func (p Plan) Measure(ctx context.Context, subjects []Subject) (Report, error) {
	report := Report{RateHz: p.RateHz, Channels: p.Channels}
	var longest blockproc.Geometry
	for _, subject := range subjects {
		e, err := engine.New(subject.Config, p.RateHz, p.Channels)
		if err != nil {
			return report, fmt.Errorf("%s: %w", subject.Name, err)
		}
		if g := e.Chain().Geometry(); g.Length > longest.Length {
			longest = g
		}
		for _, frames := range p.CallbackFrames {
			row := Row{StatedFrames: e.Latency()}
			row.MeasuredFrames, row.Exact = measureDelay(e, p.RateHz, p.Channels, frames)
			row.Timing = p.time(ctx, subject.Name, frames, e.Process)
			report.Rows = append(report.Rows, row)
		}
	}
	report.Baselines = p.baselines(ctx, longest)
	return report, ctx.Err()
}

func (p Plan) baselines(ctx context.Context, g blockproc.Geometry) []Timing {
	block, spectrum := synth.Noise(1, g.Length, 0.1), make([]complex128, g.Length/2+1)
	ours, _ := fft.NewReal(g.Length) // the chain has planned this length already
	timePair := func(library string, pair func()) Timing {
		waiting := 0
		name := fmt.Sprintf("%s %d", library, g.Length)
		return p.time(ctx, name, p.CallbackFrames[len(p.CallbackFrames)-1], func(_, in []float32) {
			for waiting += len(in); waiting >= g.Hop; waiting -= g.Hop {
				pair()
			}
		})
	}
	return []Timing{
		timePair("algo-fft", func() { ours.Forward(spectrum, block); ours.Inverse(block, spectrum) }),
		timePair("go-dsp", func() { godsp.IFFT(godsp.FFTReal(block)) }),
	}
}

// time calls process back to back, on music.
func (p Plan) time(ctx context.Context, name string, frames int, process func(out, in []float32)) Timing {
	music, out := spread(synth.Plucks(p.RateHz), p.Channels), make([]float32, frames*p.Channels)
	music = append(music, music[:len(out)]...)
	deadline := float64(frames) / float64(p.RateHz)
	callbacks := int(math.Ceil(p.Duration.Seconds() / deadline))
	histogram := new(timing.Histogram)
	var busy time.Duration
	var before, after runtime.MemStats
	// Other goroutines' allocations would count too, so the runtime's are let finish first.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	runtime.GC()
	time.Sleep(10 * time.Millisecond)
	runtime.ReadMemStats(&before)
	for i := 0; i < callbacks && ctx.Err() == nil; i++ {
		in := music[i*len(out)%(len(music)-len(out)):][:len(out)]
		start := time.Now()
		process(out, in)
		took := time.Since(start)
		histogram.Add(took)
		busy += took
	}
	runtime.ReadMemStats(&after)
	return Timing{
		Name: name, CallbackFrames: frames, DeadlineUs: 1e6 * deadline, Times: InMicroseconds(histogram.Times()),
		LoadPercent: 100 * busy.Seconds() / (deadline * float64(callbacks)),
		Allocations: float64(after.Mallocs-before.Mallocs) / float64(callbacks),
	}
}
