package engine_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/mask"
)

// builtIn is read before any test can register an effect of its own.
var builtIn = mask.Definitions()

// anyConfig has a random chain, budget and block, and a third of its parameters anywhere in range.
var anyConfig = rapid.Custom(func(t *rapid.T) engine.Config {
	config := engine.Config{
		Latency: time.Duration(rapid.IntRange(4_000, 60_000).Draw(t, "µs")) * time.Microsecond,
		Block:   rapid.SampledFrom([]int{0, 0, 0, 64, 1024, 8192}).Draw(t, "block"),
	}
	for _, d := range rapid.SliceOfNDistinct(rapid.SampledFrom(builtIn), 1, 3, func(d mask.Definition) string { return d.Name }).Draw(t, "chain") {
		config.Chain = append(config.Chain, d.Name)
	}
	for _, p := range config.Parameters() {
		var value any
		switch {
		case rapid.IntRange(0, 2).Draw(t, "change") < 2 || p.Kind == mask.Text || p.Kind == mask.Path:
			continue
		case p.Kind == mask.Choice:
			value = rapid.SampledFrom(p.Choices).Draw(t, p.Name)
		case p.Kind == mask.Whole:
			value = rapid.IntRange(int(p.Min), int(p.Max)).Draw(t, p.Name)
		default:
			value = rapid.Float64Range(p.Min, p.Max).Draw(t, p.Name)
		}
		if err := config.Set(p.Name, fmt.Sprint(value)); err != nil {
			t.Fatal(err)
		}
	}
	return config
})

func TestRandomConfigsReadBackEqual(t *testing.T) {
	for seed := range 200 {
		checkEncoding(t, anyConfig.Example(seed))
	}
}

// A config may be refused, as when its bank is too fine for its block. If not, it must play.
func TestRandomConfigsPlayFiniteSoundOnTime(t *testing.T) {
	if testing.Short() {
		t.Skip("crunches numbers on one goroutine")
	}
	const tries = 42
	played := 0
	for seed := range tries {
		config := anyConfig.Example(seed)
		rateHz := []int{8000, 11025, 22050, 44100, 48000, 96000, 192000}[seed%7]
		channels := 1 + seed%3
		e, err := engine.New(config, rateHz, channels)
		if err != nil {
			continue
		}
		played++
		fail := func(problem string) {
			t.Fatalf("seed %d, %d Hz, %d channels: %s\n%s", seed, rateHz, channels, problem, config.Encode())
		}
		if budget := config.Latency.Seconds() * float64(rateHz); math.Abs(float64(e.Latency())+0.5-budget) > 0.5001 {
			fail(fmt.Sprintf("the latency is %d frames", e.Latency()))
		}
		in := synth.Noise(uint64(seed), (e.Latency()+rateHz/25)*channels, 0.3)
		clear(in[len(in)/4 : len(in)/2])
		whole, head := make([]float64, len(in)), make([]float64, len(in)/channels*3/4*channels)
		e.Process64(whole, in)
		if e.Meters().Failed || math.IsNaN(measure.LevelDB(whole)) {
			fail("an effect panicked, or its sound is not finite")
		}
		e.Reset()
		for at := 0; at < len(head); at += 79 * channels {
			e.Process64(head[at:min(at+79*channels, len(head))], in[at:])
		}
		if measure.ErrorDB(head, whole[:len(head)]) > -100 {
			fail("the sound depends on the size of a call, on later input, or on what came before Reset")
		}
		if strings.Join(config.Chain, " ") == "identity" && measure.ErrorDB(whole[e.Latency()*channels:], in[:len(in)-e.Latency()*channels]) > -120 {
			fail("the input does not come back at the stated latency")
		}
	}
	if played < tries/3 {
		t.Errorf("only %d of %d configs were accepted", played, tries)
	}
}
