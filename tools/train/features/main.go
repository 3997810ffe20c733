// Command features serves the training script with the very analysis that runs live.
//
// Everything on its pipes is little-endian. It first writes the band count and the features per
// band as int32, and the bands' centres in Hz as float32. Then for each request (see the type)
// followed by float32 speech and noise, it writes for each step the features and the band
// powers of the mixture, the speech and the noise, and then the seconds of processor time that it
// has used so far, all as float32.
package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/internal/denoise/noise"
	"github.com/basilar-audio/basilar/mask"
	_ "github.com/basilar-audio/basilar/mask/pitch" // for its needs
)

type request struct {
	RateHz, BudgetMs int32
	WithPitch        int32 // 1: the geometry of a chain that also transposes
	Steps, Samples   int32
}

func main() {
	// Collecting rarely keeps each request's buffers from being handed back to the kernel.
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(256 << 20)
	if err := serve(bufio.NewReader(os.Stdin), os.Stdout); !errors.Is(err, io.EOF) {
		fmt.Fprintln(os.Stderr, "features:", err)
		os.Exit(1)
	}
}

func serve(in io.Reader, out io.Writer) error {
	var centres [noise.Bands]float32
	for k := range centres {
		centres[k] = float32(noise.CentreHz(float64(k)))
	}
	err := errors.Join(
		binary.Write(out, binary.LittleEndian, []int32{noise.Bands, int32(noise.Format2)}),
		binary.Write(out, binary.LittleEndian, centres))
	for err == nil {
		err = answer(in, out)
	}
	return err
}

func answer(in io.Reader, out io.Writer) error {
	var r request
	if err := binary.Read(in, binary.LittleEndian, &r); err != nil {
		return err
	}
	samples := make([]float32, 2*r.Samples)
	if err := binary.Read(in, binary.LittleEndian, samples); err != nil {
		return err
	}
	speech, background := make([]float64, r.Samples), make([]float64, r.Samples)
	for i := range speech {
		speech[i], background[i] = float64(samples[i]), float64(samples[len(speech)+i])
	}
	rows, err := analyse(r, speech, background)
	if err != nil {
		return err
	}
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		return err
	}
	used := time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	return binary.Write(out, binary.LittleEndian, append(rows, float32(used.Seconds())))
}

const (
	featureCount = noise.Bands * int(noise.Format2)
	rowLength    = featureCount + 3*noise.Bands
)

func analyse(r request, speech, background []float64) ([]float32, error) {
	rows := make([]float32, int(r.Steps)*rowLength, int(r.Steps)*rowLength+1)
	mixture := make([]float64, len(speech))
	f64.Add(mixture, speech, background)

	heard, maxHop := noise.Block, noise.MaxHop
	if r.WithPitch == 1 {
		pitch, _ := mask.Lookup("pitch")
		heard, maxHop = pitch.Needs.Block, pitch.Needs.MaxHop
	}
	var extractor *noise.Extractor
	err := eachStep(r, heard, maxHop, r.WithPitch == 1, [][]float64{mixture},
		func(step int, a *noise.Analyser, b *blockproc.Block) {
			if step == 0 {
				extractor = a.NewExtractor(noise.Format2, 1)
			}
			copy(rows[step*rowLength:], extractor.Extract(a.Step(b.Spectra, b.Onset.Present), b.Spectra))
		})
	if err != nil {
		return nil, err
	}
	// The targets need the parts apart, so they come from the plain block, which is linear.
	return rows, eachStep(r, noise.Block, maxHop, false, [][]float64{speech, background},
		func(step int, a *noise.Analyser, b *blockproc.Block) {
			var powers [3]noise.Powers
			spectra := b.Spectra
			a.AddPower(&powers[1], spectra[0])
			a.AddPower(&powers[2], spectra[1])
			c128.Add(spectra[0], spectra[0], spectra[1])
			a.AddPower(&powers[0], spectra[0])
			for i := range 3 * noise.Bands {
				rows[step*rowLength+featureCount+i] = float32(powers[i/noise.Bands][i%noise.Bands])
			}
		})
}

// eachStep streams the channels, and calls visit on the first r.Steps blocks that are a step.
func eachStep(r request, block, maxHop time.Duration, predict bool, channels [][]float64,
	visit func(step int, a *noise.Analyser, b *blockproc.Block),
) error {
	rateHz := int(r.RateHz)
	g, err := blockproc.Plan(rateHz, time.Duration(r.BudgetMs)*time.Millisecond, blockproc.LengthFor(rateHz, block), maxHop)
	if err != nil {
		return err
	}
	bank, err := noise.NewBank(g)
	if err != nil {
		return err
	}
	analyser, hops := noise.NewAnalyser(g, bank), 0
	processor, err := blockproc.New(g, len(channels), blockproc.Options{Predict: predict}, func(b *blockproc.Block) {
		if hops%analyser.HopsPerStep == 0 {
			visit(hops/analyser.HopsPerStep, analyser, b)
		}
		hops++
	})
	if err != nil {
		return err
	}
	for c := range channels {
		channels[c] = channels[c][:min(len(channels[c]), int(r.Steps)*analyser.HopsPerStep*g.Hop)]
	}
	processor.Process(channels, channels)
	return nil
}
