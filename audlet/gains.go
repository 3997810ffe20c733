package audlet

import (
	"github.com/tphakala/simd/c128"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// Gains applies one gain per band straight to a spectrum. The result is that of analysing
// with a painless bank, scaling each band and synthesising with the dual, at a fraction of
// the cost. It never allocates, and serves one goroutine at a time.
type Gains struct {
	shares *vec.Banded
	curve  []float64
}

// NewGains returns gains of one for the bands of b.
func (b *Bank) NewGains() *Gains {
	g := &Gains{shares: vec.NewBanded(len(b.coverage)), curve: make([]float64, len(b.coverage))}
	for k := range b.bands {
		g.shares.AddRow(b.Share(k))
	}
	for bin := range g.curve {
		g.curve[bin] = 1
	}
	return g
}

// Set takes a linear gain for each band.
func (g *Gains) Set(gains []float64) { g.shares.Spread(g.curve, gains) }

// Apply scales spectrum in place.
func (g *Gains) Apply(spectrum []complex128) { c128.MulReal(spectrum, spectrum, g.curve) }
