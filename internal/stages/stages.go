// Package stages breaks the time of one block down by stage. It drives the slicer and the
// effects itself, so that the engine needs no clocks on the audio thread.
package stages

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/fft"
	"github.com/basilar-audio/basilar/mask"
)

// A Stage is a part of the work on a mono block, and its mean time.
type Stage struct {
	Name         string  `json:"name"`
	Microseconds float64 `json:"microseconds"`
}

// A Report lists the stages in the order in which they run, then the engine as a whole, then the floor.
type Report struct {
	BlockSamples    int     `json:"block_samples"`
	HopMicroseconds float64 `json:"hop_microseconds"`
	Stages          []Stage `json:"stages"`
}

// Measure times each stage on a second of sound, several times over, and keeps the least.
func Measure(config engine.Config, rateHz, rounds int) (Report, error) {
	e, err := engine.New(config, rateHz, 1)
	if err != nil {
		return Report{}, err
	}
	g := e.Chain().Geometry()
	transform, err := fft.NewReal(g.Length)
	if err != nil {
		return Report{}, err
	}
	clock := &stopwatch{}
	slicer, err := newSlicer(config, g, clock)
	if err != nil {
		return Report{}, err
	}

	sound, out := strums(rateHz/g.Hop*g.Hop, rateHz), [][]float64{make([]float64, g.Hop)}
	block, spectrum := strums(g.Length, rateHz), make([]complex128, g.Length/2+1)
	for range rounds {
		clock.start()
		for hop := range slices.Chunk(sound, g.Hop) {
			slicer.Process(out, [][]float64{hop})
			clock.lap("inverse FFT and overlap-add")
		}
		for hop := range slices.Chunk(sound, g.Hop) {
			e.Process64(out[0], hop)
		}
		clock.lap("the whole engine")
		for range len(sound) / g.Hop {
			transform.Forward(spectrum, block)
			transform.Inverse(block, spectrum)
		}
		clock.lap("the floor: one FFT each way")
		clock.keepLeast(len(sound) / g.Hop)
	}
	return Report{g.Length, 1e6 * float64(g.Hop) / float64(rateHz), clock.least}, nil
}

// newSlicer builds the config's chain as the engine does, with a lap after each part.
func newSlicer(config engine.Config, g blockproc.Geometry, clock *stopwatch) (*blockproc.Processor, error) {
	stream := mask.Stream{RateHz: g.RateHz, Channels: 1, Length: g.Length, Hop: g.Hop, Lookahead: g.Lookahead}
	var effects []mask.Effect
	var options blockproc.Options
	definitions := mask.Definitions()
	for _, name := range config.Chain {
		d := definitions[slices.IndexFunc(definitions, func(d mask.Definition) bool { return d.Name == name })]
		effect, err := d.New(stream, newSettings(config, d))
		if err != nil {
			return nil, err
		}
		effects = append(effects, effect)
		options = blockproc.Options{Predict: options.Predict || d.Needs.Predict, Limit: options.Limit || d.Needs.Limit}
	}
	first := "taper and FFT"
	if options.Predict {
		first = "forecast, taper and FFT"
	}
	var block mask.Block
	return blockproc.New(g, 1, options, func(b *blockproc.Block) {
		clock.lap(first)
		block.Spectra, block.Onset = b.Spectra, mask.Onset(b.Onset)
		for i, effect := range effects {
			effect.Process(&block)
			clock.lap(config.Chain[i])
		}
	})
}

// settings holds one effect's parameters still.
type settings struct {
	numbers map[string]float64
	texts   map[string]string
}

func newSettings(config engine.Config, d mask.Definition) settings {
	s := settings{map[string]float64{}, map[string]string{}}
	for _, p := range d.Parameters {
		s.numbers[p.Name], s.texts[p.Name] = config.Number(d.Name+"."+p.Name), config.Text(d.Name+"."+p.Name)
	}
	return s
}

func (s settings) Number(name string) float64 { return s.numbers[name] }
func (s settings) Text(name string) string    { return s.texts[name] }

// strums is a chord in faint noise, struck four times a second.
func strums(samples, rateHz int) []float64 {
	x, random := make([]float64, samples), rand.New(rand.NewPCG(1, 1))
	for i := range x {
		seconds := float64(i%(rateHz/4)) / float64(rateHz)
		x[i] = 1e-3 * random.NormFloat64()
		for _, hz := range []float64{110, 165, 220, 277, 330} {
			_, sawtooth := math.Modf(hz * seconds)
			x[i] += 0.1 * (sawtooth - 0.5) * math.Exp(-12*seconds)
		}
	}
	return x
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
func (r Report) Print(w io.Writer) error {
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
