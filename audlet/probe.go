package audlet

import (
	"math/cmplx"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// A Probe reads each band's coefficient at time 0 straight from a spectrum. That is one dot
// product a band, where a full analysis takes an inverse FFT. It never allocates, and
// goroutines may share it.
type Probe struct {
	plain *vec.Banded // the real weights between 0 Hz and Nyquist: most banks have no others
	rest  []term
}

type term struct {
	band, bin int
	mirrored  bool
	weight    complex128
}

// NewProbe returns a probe for the bands of b.
func (b *Bank) NewProbe() *Probe {
	p := &Probe{plain: vec.NewBanded(len(b.coverage))}
	for k, bd := range b.bands {
		weights := make([]float64, len(bd.response))
		for i, h := range bd.response {
			h /= complex(float64(b.length), 0)
			if bin, mirrored := b.fold(bd.firstBin + i); bin != bd.firstBin+i || imag(h) != 0 {
				p.rest = append(p.rest, term{k, bin, mirrored, h})
			} else {
				weights[i] = real(h)
			}
		}
		p.plain.AddRow(bd.firstBin, weights)
	}
	return p
}

// Read sets dst[k] to the output of band k at time 0: Σ H·X / length.
func (p *Probe) Read(dst, spectrum []complex128) {
	p.plain.Project(dst, spectrum)
	for _, t := range p.rest {
		x := spectrum[t.bin]
		if t.mirrored {
			x = cmplx.Conj(x)
		}
		dst[t.band] += t.weight * x
	}
}
