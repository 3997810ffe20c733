package web

import (
	"math"
	"slices"
	"sync"

	"github.com/mjibson/go-dsp/window"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

const (
	rows             = 200
	lowestHz         = 50
	highestHz        = 16_000
	columnsPerSecond = 75
	windowSeconds    = 0.04
	rangeDB          = 100
	maxWaitingBytes  = 2 * rows * columnsPerSecond // a second
)

// A Spectrogram turns the sound into columns for the open pages. A column is a byte for each row of
// the input from the lowest up, then the same for the output; 255 is a full-scale sine and 0 is
// rangeDB below. The rows are evenly spaced on the ERB scale. The zero value is ready to use.
type Spectrogram struct {
	lock     sync.Mutex
	views    []*view
	analyser *analyser
}

type view struct{ columns []byte }

// Feed takes frames of the input followed by each channel of the output.
// With no page open it does nothing.
func (s *Spectrogram) Feed(rateHz, channels int, frames []float32) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if len(s.views) == 0 {
		return
	}
	if s.analyser == nil || s.analyser.rateHz != rateHz {
		s.analyser = newAnalyser(rateHz)
	}
	for frame := range slices.Chunk(frames, 1+channels) {
		var sum float64
		for _, sample := range frame[1:] {
			sum += float64(sample)
		}
		column := s.analyser.add(float64(frame[0]), sum/float64(channels))
		for _, v := range s.views {
			if len(v.columns) < maxWaitingBytes {
				v.columns = append(v.columns, column...)
			}
		}
	}
}

func (s *Spectrogram) open() *view {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.views = append(s.views, &view{})
	return s.views[len(s.views)-1]
}

func (s *Spectrogram) close(v *view) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.views = slices.DeleteFunc(s.views, func(other *view) bool { return other == v })
}

func (s *Spectrogram) take(v *view) (columns []byte) {
	s.lock.Lock()
	defer s.lock.Unlock()
	columns, v.columns = v.columns, nil
	return columns
}

type analyser struct {
	rateHz   int
	fft      *fft.Real
	window   []float64
	edges    [rows + 1]float64 // of the rows, in bins
	recent   [2][]float64      // the input and the output; each grows by a hop between columns
	block    []float64
	spectrum []complex128
	column   []byte
}

func newAnalyser(rateHz int) *analyser {
	length := fft.CeilPowerOfTwo(int(windowSeconds * float64(rateHz)))
	a := &analyser{
		rateHz: rateHz, window: window.Blackman(length), recent: [2][]float64{make([]float64, length), make([]float64, length)},
		block: make([]float64, length), spectrum: make([]complex128, length/2+1),
	}
	a.fft, _ = fft.NewReal(length) // a power of two cannot fail
	var sum float64
	for _, weight := range a.window {
		sum += weight
	}
	for i := range a.window {
		a.window[i] *= 2 / sum
	}
	for row := range a.edges {
		a.edges[row] = heightToHz(float64(row)/rows) * float64(length) / float64(rateHz)
	}
	return a
}

// add takes one sample of each sound, and returns a column if one is due.
func (a *analyser) add(input, output float64) []byte {
	a.recent[0], a.recent[1] = append(a.recent[0], input), append(a.recent[1], output)
	hop := a.rateHz / columnsPerSecond
	if len(a.recent[0]) < len(a.block)+hop {
		return nil
	}
	a.column = a.column[:0]
	for side, samples := range a.recent {
		a.recent[side] = samples[:copy(samples, samples[hop:])]
		for i, weight := range a.window {
			a.block[i] = weight * samples[i]
		}
		a.fft.Forward(a.spectrum, a.block)
		for row := range rows {
			a.column = append(a.column, shade(a.peakPower(a.edges[row], a.edges[row+1])))
		}
	}
	return a.column
}

// peakPower returns the most power between two places in the spectrum, which may lie between bins.
func (a *analyser) peakPower(low, high float64) float64 {
	if int(high)+1 >= len(a.spectrum) {
		return 0
	}
	power := func(bin int) float64 { z := a.spectrum[bin]; return real(z)*real(z) + imag(z)*imag(z) }
	below, fraction := math.Modf((low + high) / 2)
	peak := (1-fraction)*power(int(below)) + fraction*power(int(below)+1)
	for bin := int(math.Ceil(low)); bin <= int(high); bin++ {
		peak = max(peak, power(bin))
	}
	return peak
}

func shade(power float64) byte {
	if level := 1 + 10*math.Log10(power)/rangeDB; level > 0 { // and so not NaN
		return byte(255 * min(level, 1))
	}
	return 0
}

// heightToHz returns the frequency at a height from 0 to 1.
func heightToHz(height float64) float64 {
	erb := audlet.ERB()
	return erb.Hz(erb.Units(lowestHz) + height*(erb.Units(highestHz)-erb.Units(lowestHz)))
}

// An axis tells the page how to read and label the columns.
type axis struct {
	Rows  int    `json:"rows"`
	Ticks []tick `json:"ticks"`
}

type tick struct {
	Hz     float64 `json:"hz"`
	Height float64 `json:"height"`
}

func newAxis() *axis {
	a, erb := &axis{Rows: rows}, audlet.ERB()
	for _, hz := range []float64{200, 500, 1000, 2000, 4000, 8000} {
		a.Ticks = append(a.Ticks, tick{hz, (erb.Units(hz) - erb.Units(lowestHz)) / (erb.Units(highestHz) - erb.Units(lowestHz))})
	}
	return a
}
