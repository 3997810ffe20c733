package pitch

import (
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/c128"

	"github.com/basilar-audio/basilar/internal/dsp/ramp"
	"github.com/basilar-audio/basilar/mask"
)

const (
	// With no fundamental, the splice is the best of these lengths.
	minSpliceSeconds, maxSpliceSeconds, spliceStepSeconds = 0.004, 0.012, 0.00005
	splicePeaks                                           = 16

	driftRate = 0.01 // at which an unshifted voice returns to its own time: a sixth of a semitone
)

// A splicer locks the harmonics of one voice together, which keeps the pulses of the vocal folds sharp.
//
// Rotating harmonic k by k·θ is a shift in time. So the block is read a little early or late, by an
// offset that grows as it would on a tape at another speed, and that jumps back by a whole period.
type splicer struct {
	stream  mask.Stream
	phasors []complex128
	shifted [][]complex128
}

func newSplicer(stream mask.Stream) *splicer {
	s := &splicer{stream: stream, phasors: make([]complex128, min(256, stream.Length/2))}
	for range stream.Channels {
		s.shifted = append(s.shifted, make([]complex128, stream.Length/2+1))
	}
	return s
}

// advance returns the offset for the next block.
func (s *splicer) advance(offsetSeconds, ratio float64, t *tuner, onset mask.Onset) float64 {
	hopSeconds := s.stream.HopSeconds()
	switch {
	case onset.Present && t.age <= 1: // it must sound at its own time
		return (1 - ratio) * float64(onset.Offset) / float64(s.stream.RateHz)
	case ratio == 1 && t.note == 0:
		return 0
	case ratio == 1:
		return ramp.Approach(offsetSeconds, 0, driftRate*hopSeconds)
	}
	offsetSeconds += (ratio - 1) * hopSeconds
	period := 1 / t.hz
	if !t.voiced {
		if math.Abs(offsetSeconds) < minSpliceSeconds {
			return offsetSeconds
		}
		period = bestSplice(t.peaks)
	}
	// The margin keeps an offset that hovers at half a period from jumping to and fro.
	if math.Abs(offsetSeconds) > 0.6*period {
		offsetSeconds -= period * math.Round(offsetSeconds/period)
	}
	return offsetSeconds
}

// bestSplice returns the lag at which the stronger partials are most like themselves.
func bestSplice(peaks []peak) (seconds float64) {
	const lags = int((maxSpliceSeconds - minSpliceSeconds) / spliceStepSeconds)
	var likeness [lags]float64
	loudest, taken := 0.0, 0
	for _, p := range peaks {
		loudest = max(loudest, p.power)
	}
	for _, p := range peaks {
		if p.power < strongPower*loudest || taken == splicePeaks {
			continue
		}
		taken++
		z, step := cmplx.Rect(p.power, 2*math.Pi*p.hz*minSpliceSeconds), cmplx.Rect(1, 2*math.Pi*p.hz*spliceStepSeconds)
		for lag := range likeness {
			likeness[lag], z = likeness[lag]+real(z), z*step
		}
	}
	best := 0
	for lag, value := range &likeness {
		if value > likeness[best] {
			best = lag
		}
	}
	return minSpliceSeconds + float64(best)*spliceStepSeconds
}

// shift returns the spectra as they are an offset later. They are valid until the next call.
func (s *splicer) shift(spectra [][]complex128, offsetSeconds float64) [][]complex128 {
	if offsetSeconds == 0 {
		return spectra
	}
	// The ramp of phase is built by doubling, a piece at a time so that it stays in the cache.
	perBin := 2 * math.Pi * offsetSeconds * float64(s.stream.RateHz) / float64(s.stream.Length)
	piece := s.phasors
	piece[0] = 1
	for done := 1; done < len(piece); done *= 2 {
		c128.Scale(piece[done:2*done], piece[:done], cmplx.Rect(1, perBin*float64(done)))
	}
	step := cmplx.Rect(1, perBin*float64(len(piece)))
	for at := 0; at <= s.stream.Length/2; at += len(piece) {
		for c, spectrum := range spectra {
			c128.Mul(s.shifted[c][at:], spectrum[at:], piece)
		}
		c128.Scale(piece, piece, step)
	}
	return s.shifted
}
