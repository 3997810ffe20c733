package audlet

import (
	"math"
)

// A PowerMeter reads each band's power around time 0 straight from a spectrum.
//
// A narrow band changes slowly, so its one coefficient at time 0 tells its power. A wide band
// flickers, so it is read through narrower strips, whose powers sum to its mean over the span.
// The meter never allocates, and serves one goroutine at a time.
type PowerMeter struct {
	probe        *Probe
	coefficients []complex128
	powers       []float64
	pools        []pool
}

// A pool is a band's power as a weighted sum of neighbouring readings.
type pool struct {
	first   int
	weights []float64
}

// NewPowerMeter returns a meter for the bands of b, which averages over a Hann window of
// about spanSeconds.
func (b *Bank) NewPowerMeter(spanSeconds float64) *PowerMeter {
	binHz := b.rateHz / float64(b.length)
	stripBins := max(int(math.Round(4/spanSeconds/binHz/3)), 1) // from one strip to the next
	isNarrow := func(bd band) bool { return len(bd.response) <= 3*stripBins+1 }

	m := &PowerMeter{pools: make([]pool, len(b.bands))}
	readings := Bank{rateHz: b.rateHz, length: b.length, coverage: b.coverage}
	lowBin, highBin := b.length/2, 0 // what the wide bands span
	for k, bd := range b.bands {
		if isNarrow(bd) {
			m.pools[k] = pool{len(readings.bands), []float64{1}}
			readings.bands = append(readings.bands, bd)
		} else {
			lowBin, highBin = min(lowBin, bd.firstBin), max(highBin, bd.firstBin+len(bd.response))
		}
	}

	// Hann strips a third of their width apart: their squares sum to 9/8 at every bin.
	reach := (3*stripBins - 1) / 2
	strip := make([]complex128, 2*reach+1)
	for i := range strip {
		strip[i] = HannFilter(0, float64(3*stripBins)).Response(float64(i - reach))
	}
	firstStrip := len(readings.bands)
	for centre := lowBin; centre < highBin; centre += stripBins {
		readings.bands = append(readings.bands, band{firstBin: centre - reach, response: strip})
	}
	for k, bd := range b.bands {
		if isNarrow(bd) {
			continue
		}
		skipped := (bd.firstBin - lowBin + stripBins - 1) / stripBins
		m.pools[k].first = firstStrip + skipped
		for i := lowBin + skipped*stripBins - bd.firstBin; i < len(bd.response); i += stripBins {
			m.pools[k].weights = append(m.pools[k].weights, squaredModulus(bd.response[i])*8/9)
		}
	}
	m.probe = readings.NewProbe()
	m.coefficients, m.powers = make([]complex128, len(readings.bands)), make([]float64, len(readings.bands))
	return m
}

// Read sets dst[k] to the mean squared modulus of band k's output around time 0. Bands are
// analytic, so a sine at the peak of a band reads half its mean square: 0.25 at full scale.
func (m *PowerMeter) Read(dst []float64, spectrum []complex128) {
	m.probe.Read(m.coefficients, spectrum)
	for i, c := range m.coefficients {
		m.powers[i] = squaredModulus(c)
	}
	for k, p := range m.pools {
		sum := 0.0
		for i, power := range m.powers[p.first:][:len(p.weights)] {
			sum += p.weights[i] * power
		}
		dst[k] = sum
	}
}
