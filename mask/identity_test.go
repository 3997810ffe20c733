package mask_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/engine"
)

func TestIdentityReturnsItsInput(t *testing.T) {
	for _, rateHz := range []int{8000, 22050, 44100, 48000, 56888, 192000} {
		config := engine.Config{Chain: []string{"identity"}, Latency: 4 * time.Millisecond}
		e, err := engine.New(config, rateHz, 1)
		if err != nil {
			t.Fatal(err)
		}
		in, out := make([]float64, 5000), make([]float64, 5000)
		for i := range in {
			in[i] = rand.Float64() - 0.5
		}
		e.Process64(out, in)
		for i, y := range out[e.Latency():] {
			if math.Abs(y-in[i]) > 1e-13 {
				t.Fatalf("%d Hz: sample %d is off by %g", rateHz, i, y-in[i])
			}
		}
		if n := testing.AllocsPerRun(2, func() { e.Process64(out, in) }); n > 0 {
			t.Errorf("%v allocations", n)
		}
	}
}

func BenchmarkIdentity(b *testing.B) {
	e, _ := engine.New(engine.Config{Chain: []string{"identity"}, Latency: 4 * time.Millisecond}, 48000, 1)
	in := make([]float64, 48000)
	for b.Loop() {
		e.Process64(in, in)
	}
}
