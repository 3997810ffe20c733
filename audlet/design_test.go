package audlet_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// exactDB is a relative error of 1e-14.
const exactDB = -280

func newBank(t testing.TB, design audlet.Designer, rateHz float64, length int, sampling ...audlet.Sampling) *audlet.Bank {
	t.Helper()
	bank, err := audlet.New(design, rateHz, length)
	if err == nil && len(sampling) > 0 {
		bank, err = bank.Downsample(sampling[0])
	}
	if err != nil {
		t.Fatal(err)
	}
	return bank
}

// roundTripDB returns the error of a noise after analysis and synthesis.
func roundTripDB(bank *audlet.Bank) float64 {
	noise, transform := synth.Noise(7, bank.Length(), 1), bank.NewTransform()
	back, err := transform.Synthesise(nil, transform.Analyse(nil, noise))
	if err != nil {
		return math.Inf(1)
	}
	return measure.ErrorDB(back, noise)
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("number crunching on one goroutine")
	}
}

func TestPrototypesHaveUnitPeakAndBandwidth(t *testing.T) {
	for _, name := range audlet.PrototypeNames() {
		p, _ := audlet.NamedPrototype(name)
		const step = 1e-3
		energy := 0.0
		for x := -p.Reach; x < p.Reach; x += step {
			energy += step * math.Pow(cmplx.Abs(p.Shape(x)), 2)
		}
		if peak, end := cmplx.Abs(p.Shape(0)), cmplx.Abs(p.Shape(p.Reach)); math.Abs(peak-1) > 1e-12 || math.Abs(energy-1) > 1e-5 || end > 1.001e-3 {
			t.Errorf("%s: peak %g, ∫|w|² %g, end %g", name, peak, energy, end)
		}
	}
}

func TestScalesHaveKnownValuesAndInvert(t *testing.T) {
	for name, c := range map[string]struct {
		scale              audlet.Scale
		units, bandwidthHz float64 // at 1 kHz
	}{
		"erb":        {audlet.ERB(), 15.572, 132.63},
		"bark":       {audlet.Bark(), 8.527, 162.22},
		"mel":        {audlet.Mel(), 10, 150.84},
		"constant-Q": {audlet.ConstantQ(12), 62.213, 57.76},
	} {
		units, bandwidthHz := c.scale.Units(1000), c.scale.BandwidthHz(1000)
		if math.Abs(units-c.units) > 1e-3 || math.Abs(bandwidthHz-c.bandwidthHz) > 0.01 || math.Abs(c.scale.Hz(units)-1000) > 1e-9 {
			t.Errorf("%s at 1 kHz: %.3f units, %.2f Hz wide, and back to %g Hz", name, units, bandwidthHz, c.scale.Hz(units))
		}
	}
}

func TestChannelCountIsExactAndSpansTheRange(t *testing.T) {
	for _, d := range []audlet.Design{
		{Channels: 40},
		{Channels: 31, MinHz: 100, MaxHz: 5000},
		{Channels: 4, MinHz: 1000, MaxHz: 1100},
		{Channels: 30, Scale: audlet.Mel(), MinHz: 50},
	} {
		bank := newBank(t, d, 16000, 4000)
		first, last := bank.CentreHz(1), bank.CentreHz(bank.Bands()-2)
		if bank.Bands() != d.Channels || first <= 0 || last >= 8000 ||
			d.MinHz > 0 && math.Abs(first-d.MinHz) > 1e-9 || d.MaxHz > 0 && math.Abs(last-d.MaxHz) > 1e-9 {
			t.Errorf("%d channels in %g to %g Hz: got %d, from %g to %g", d.Channels, d.MinHz, d.MaxHz, bank.Bands(), first, last)
		}
	}
}

func TestEdgeFiltersLevelTheResponse(t *testing.T) {
	for _, d := range []audlet.Design{
		{Density: 2, MinHz: 300, MaxHz: 3000},
		{Density: 2, MinHz: 20, MaxHz: 200},
		{Density: 2, MinHz: 5000, MaxHz: 7000},
		{Density: 2, Scale: audlet.ConstantQ(12), MinHz: 220, MaxHz: 880},
	} {
		if ratio := newBank(t, d, 16000, 16000).FrameBounds().Ratio(); ratio > 1.01 {
			t.Errorf("%g to %g Hz: B/A is %.3f", d.MinHz, d.MaxHz, ratio)
		}
	}
}

func TestAnyAcceptedDesignIsExact(t *testing.T) {
	skipIfShort(t)
	scales := []audlet.Scale{audlet.ERB(), audlet.Bark(), audlet.Mel(), audlet.ConstantQ(3)}
	property := rapid.Custom(func(t *rapid.T) func() (*audlet.Bank, error) {
		rateHz := rapid.SampledFrom([]float64{8000, 11025, 44100, 192000}).Draw(t, "rate")
		d := audlet.Design{
			Scale:   scales[rapid.IntRange(0, 3).Draw(t, "scale")],
			Density: rapid.Float64Range(0.8, 3).Draw(t, "density"), Beta: rapid.Float64Range(0.8, 4).Draw(t, "beta"),
			MinHz: rapid.Float64Range(50, 1000).Draw(t, "min"), MaxHz: rapid.Float64Range(1100, 20000).Draw(t, "max"),
		}
		d.Prototype, _ = audlet.NamedPrototype(rapid.SampledFrom(audlet.PrototypeNames()).Draw(t, "prototype"))
		length := rapid.IntRange(2, 3000).Draw(t, "length")
		return func() (*audlet.Bank, error) { return audlet.New(d, rateHz, length) }
	})
	for seed := range 150 {
		bank, err := property.Example(seed)()
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if db := roundTripDB(bank); db > exactDB {
			t.Errorf("seed %d: off by %.0f dB, with B/A %.3g", seed, db, bank.FrameBounds().Ratio())
		}
	}
}

func TestBadDesignsAreRefusedWithTheSettingToChange(t *testing.T) {
	weak := audlet.StandardReimann()
	weak.Kappa = 0.4
	for _, c := range []struct {
		design audlet.Designer
		want   string
	}{
		{audlet.Design{Beta: 0.3}, "not a frame: no filter covers"},
		{audlet.Design{Density: 0.35}, "density"},
		{audlet.Design{Beta: math.NaN()}, "beta"},
		{audlet.Design{Density: -1}, "density must be positive"},
		{audlet.Design{Density: 1e9}, "change the density"},
		{audlet.Design{Density: 1, Channels: 40}, "not both"},
		{audlet.Design{Channels: 3}, "too few"},
		{audlet.Design{MinHz: 9000}, "lowest frequency"},
		{audlet.Design{MaxHz: 10}, "change the density or the range"},
		{audlet.Design{Scale: audlet.ConstantQ(0)}, "bins per octave"},
		{audlet.Design{Prototype: audlet.Gauss(2)}, "floor"},
		{audlet.ERBlet{Density: -1}, "density"},
		{audlet.Reimann{}, "StandardReimann"},
		{weak, "κν above ½"},
	} {
		if _, err := audlet.New(c.design, 16000, 8000); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if _, err := audlet.New(audlet.Design{}, 16000, math.MaxInt32); !strings.Contains(fmt.Sprint(err), "GiB") {
		t.Errorf("an enormous bank: got %v", err)
	}
	if _, err := audlet.FromFilters(16000, 64, []audlet.Filter{audlet.HannFilter(4000, 2000)}); !errors.Is(err, audlet.ErrNotFrame) {
		t.Errorf("one narrow filter: got %v", err)
	}
}

func BenchmarkDesignTenSeconds(b *testing.B) {
	for b.Loop() {
		newBank(b, audlet.Design{}, 48000, 480_000).NewTransform()
	}
}

func BenchmarkFromFilters(b *testing.B) {
	var filters []audlet.Filter
	for hz := 0.0; hz < 24_200; hz += 7.5 * (1 + hz/700) {
		filters = append(filters, audlet.HannFilter(hz, 30*(1+hz/700)))
	}
	for b.Loop() {
		if _, err := audlet.FromFilters(48000, 8192, filters); err != nil {
			b.Fatal(err)
		}
	}
}
