package latency

import (
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/mask"
)

// A Stage is a part of the work on a mono block, and its mean time.
type Stage struct {
	Name         string  `json:"name"`
	Microseconds float64 `json:"microseconds"`
}

// A StageReport lists the stages in the order in which they run, then the engine as a whole, then the floor.
type StageReport struct {
	BlockSamples    int     `json:"block_samples"`
	HopMicroseconds float64 `json:"hop_microseconds"`
	Stages          []Stage `json:"stages"`
}

// MeasureStages times each stage on a second of sound, several times over, and keeps the least.
func MeasureStages(config engine.Config, rateHz, rounds int) (StageReport, error) {
	e, err := engine.New(config, rateHz, 1)
	if err != nil {
		return StageReport{}, err
	}
	g := e.Chain().Geometry()
	transform, err := fft.NewReal(g.Length)
	if err != nil {
		return StageReport{}, err
	}
	traced, err := engine.New(config, rateHz, 1)
	if err != nil {
		return StageReport{}, err
	}
	clock := &stopwatch{}
	traced.Chain().Trace(clock.lap)

	sound, out := synth.Plucks(rateHz)[:rateHz/g.Hop*g.Hop], make([]float64, g.Hop)
	block, spectrum := synth.Noise(1, g.Length, 0.1), make([]complex128, g.Length/2+1)
	for range rounds {
		clock.start()
		for hop := range slices.Chunk(sound, g.Hop) {
			traced.Process64(out, hop)
			clock.lap("synthesis")
		}
		for hop := range slices.Chunk(sound, g.Hop) {
			e.Process64(out, hop)
		}
		clock.lap("the whole engine")
		for range len(sound) / g.Hop {
			transform.Forward(spectrum, block)
			transform.Inverse(block, spectrum)
		}
		clock.lap("the floor: one FFT each way")
		clock.keepLeast(len(sound) / g.Hop)
	}
	clock.least[0].Name, clock.least[len(config.Chain)+1].Name = "taper and FFT", "inverse FFT and overlap-add"
	if slices.ContainsFunc(config.Chain, func(name string) bool { d, _ := mask.Lookup(name); return d.Needs.Predict }) {
		clock.least[0].Name = "forecast, taper and FFT"
	}
	return StageReport{g.Length, 1e6 * float64(g.Hop) / float64(rateHz), clock.least}, nil
}

// A stopwatch adds the time since the last lap to a named stage.
type stopwatch struct {
	last         time.Time
	round, least []Stage
}

func (s *stopwatch) start() { s.round, s.last = nil, time.Now() }

func (s *stopwatch) lap(name string) {
	now := time.Now()
	i := slices.IndexFunc(s.round, func(stage Stage) bool { return stage.Name == name })
	if i < 0 {
		i, s.round = len(s.round), append(s.round, Stage{Name: name})
	}
	s.round[i].Microseconds += 1e6 * now.Sub(s.last).Seconds()
	s.last = now
}

func (s *stopwatch) keepLeast(blocks int) {
	for i, stage := range s.round {
		if i == len(s.least) {
			s.least = append(s.least, Stage{stage.Name, math.Inf(1)})
		}
		s.least[i].Microseconds = min(s.least[i].Microseconds, stage.Microseconds/float64(blocks))
	}
}

// Print writes the report as a table.
func (r StageReport) Print(w io.Writer) error {
	text := fmt.Sprintf("A block of %d samples every %.0f µs.\n\nstage\tµs\t%% of a core\n", r.BlockSamples, r.HopMicroseconds)
	for _, stage := range r.Stages {
		text += fmt.Sprintf("%s\t%.1f\t%.2f\n", stage.Name, stage.Microseconds, 100*stage.Microseconds/r.HopMicroseconds)
	}
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	if _, err := io.WriteString(table, text); err != nil {
		return err
	}
	return table.Flush()
}
