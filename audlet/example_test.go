package audlet_test

import (
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"slices"

	"github.com/basilar-audio/basilar/audlet"
)

// tones returns one second of sines at 16 kHz.
func tones(hz ...float64) []float64 {
	signal := make([]float64, 16000)
	for _, f := range hz {
		for i := range signal {
			signal[i] += math.Sin(2 * math.Pi * f * float64(i) / 16000)
		}
	}
	return signal
}

func same(x, y []float64, tolerance float64) bool {
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Abs(a-b) < tolerance })
}

// Analyse a signal, silence the bands above 1 kHz, and synthesise the rest.
func Example() {
	signal := tones(440, 3000)
	bank, err := audlet.New(audlet.Design{}, 16000, len(signal))
	if err != nil {
		log.Fatal(err)
	}
	transform := bank.NewTransform()
	coefficients := transform.Analyse(nil, signal)
	for k, band := range coefficients {
		if bank.CentreHz(k) > 1000 {
			clear(band)
		}
	}
	low, err := transform.Synthesise(nil, coefficients)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bank.Bands(), "bands; only 440 Hz is left:", same(low, tones(440), 1e-10))
	// Output: 35 bands; only 440 Hz is left: true
}

// A gammatone bank with hardly more coefficients than samples still gives the signal back.
func ExampleBank_Downsample() {
	design := audlet.Design{Prototype: audlet.Gammatone(1e-5), MaxHz: 7500}
	bank, err := audlet.New(design, 16000, 16000)
	if err != nil {
		log.Fatal(err)
	}
	if bank, err = bank.Downsample(audlet.Sampling{Redundancy: 1.2}); err != nil {
		log.Fatal(err)
	}
	transform := bank.NewTransform()
	back, err := transform.Synthesise(nil, transform.Analyse(nil, tones(440)))
	fmt.Printf("redundancy %.1f, by %v: %v, %v\n", bank.Redundancy(), bank.Synthesis(), same(back, tones(440), 1e-12), err)
	// Output: redundancy 1.6, by conjugate gradients: true, <nil>
}

func ExampleERBlet() {
	bank, err := audlet.New(audlet.ERBlet{Density: 3}, 44100, 44100)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d filters, B/A %.2f\n", bank.Bands(), bank.FrameBounds().Ratio())
	// Output: 129 filters, B/A 1.05
}

// Every band that hears a tone knows its frequency, however far from its own centre.
func ExampleReassignment() {
	bank, err := audlet.New(audlet.Design{}, 16000, 16000)
	if err != nil {
		log.Fatal(err)
	}
	r := bank.NewReassignment()
	r.Analyse(tones(1000))
	for k, band := range r.Coefficients {
		if cmplx.Abs(band[0]) > 0.01 {
			fmt.Printf("the band at %.0f Hz hears %.3f Hz\n", bank.CentreHz(k), r.Hz[k][0])
		}
	}
	// Output:
	// the band at 926 Hz hears 1000.000 Hz
	// the band at 1058 Hz hears 1000.000 Hz
}

// Choose a note in the sharp picture, and move its coefficients down an octave.
func ExampleReassignment_Transpose() {
	design := audlet.Design{Scale: audlet.ConstantQ(24), MinHz: 110, MaxHz: 2000}
	bank, err := audlet.New(design, 16000, 16000)
	if err != nil {
		log.Fatal(err)
	}
	if bank, err = bank.Downsample(audlet.Sampling{Factor: 100}); err != nil {
		log.Fatal(err)
	}
	r := bank.NewReassignment()
	r.Analyse(tones(440, 660))
	note := bank.NewRegion(func(_, hz float64) bool { return hz > 600 && hz < 700 })
	moved, err := r.Transpose(r.Sources(nil, note), -24)
	if err != nil {
		log.Fatal(err)
	}
	signal, err := r.Transform().Synthesise(nil, moved)
	fmt.Println(same(signal, tones(440, 330), 1e-6), err)
	// Output: true <nil>
}
