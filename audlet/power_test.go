package audlet_test

import (
	"math"
	"testing"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/synth"
)

func TestPowerMeterReadsTheMeanPowerWithinItsSpan(t *testing.T) {
	const rateHz, length, spanSeconds, toleranceDB = 44100, 4096, 0.014, 1
	bank, err := audlet.New(audlet.Design{}, rateHz, length)
	if err != nil {
		t.Fatal(err)
	}
	transform, err := fft.NewReal(length)
	if err != nil {
		t.Fatal(err)
	}
	meter, probe := bank.NewPowerMeter(spanSeconds), bank.NewProbe()
	spectrum, centre, reading := make([]complex128, length/2+1), make([]complex128, bank.Bands()), make([]float64, bank.Bands())
	read := func(x []float64) {
		transform.Forward(spectrum, x)
		meter.Read(reading, spectrum)
		probe.Read(centre, spectrum)
	}

	// In steady noise every coefficient has the same mean power, so the centre ones stand for all.
	got, want := make([]float64, bank.Bands()), make([]float64, bank.Bands())
	for seed := range uint64(500) {
		read(synth.Noise(seed, length, 1))
		for k, c := range centre {
			got[k], want[k] = got[k]+reading[k], want[k]+real(c)*real(c)+imag(c)*imag(c)
		}
	}
	for k := 1; k < bank.Bands()-1; k++ {
		if off := 10 * math.Log10(got[k]/want[k]); !(math.Abs(off) < toleranceDB) {
			t.Errorf("band %d at %.0f Hz reads %+.2f dB", k, bank.CentreHz(k), off)
		}
	}

	clickDB := func(seconds float64) float64 {
		x := make([]float64, length)
		x[int(seconds*rateHz)] = 1
		read(x)
		return 10 * math.Log10(reading[bank.Bands()-5])
	}
	if inside, outside := clickDB(spanSeconds/4)-clickDB(0), clickDB(spanSeconds*0.6)-clickDB(0); inside < -7 || inside > -5 || outside > -25 {
		t.Errorf("a wide band reads a click at %.1f dB halfway out of the span, and %.1f dB beyond it", inside, outside)
	}
}
