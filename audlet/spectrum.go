package audlet

import (
	"math/cmplx"

	"github.com/tphakala/simd/c128"
)

// A fullSpectrum holds a spectrum at every bin, negative frequencies too, so that a band can lie
// across 0 Hz or Nyquist. Filtering and downsampling both happen here, without an FFT.
type fullSpectrum struct {
	bins    []complex128
	scratch []complex128
}

func (b *Bank) newFullSpectrum() *fullSpectrum {
	longest := 0
	for k := range b.bands {
		longest = max(longest, len(b.bands[k].response))
	}
	return &fullSpectrum{make([]complex128, b.length), make([]complex128, longest)}
}

// load takes the half spectrum of a real signal.
func (c *fullSpectrum) load(spectrum []complex128) {
	length := len(c.bins)
	copy(c.bins, spectrum)
	for bin := length/2 + 1; bin < length; bin++ {
		c.bins[bin] = cmplx.Conj(spectrum[length-bin])
	}
}

// store gives the half spectrum of twice the real part, and clears the bins.
func (c *fullSpectrum) store(spectrum []complex128) {
	spectrum[0] = complex(2*real(c.bins[0]), 0)
	for bin := 1; bin < len(spectrum); bin++ {
		spectrum[bin] = c.bins[bin] + cmplx.Conj(c.bins[len(c.bins)-bin])
	}
	clear(c.bins)
}

// filter sets dst to the spectrum of the band's downsampled output: bin m lands on m mod len(dst).
func (c *fullSpectrum) filter(dst []complex128, firstBin int, response []complex128) {
	clear(dst)
	for done := 0; done < len(response); {
		bins, slots, n := c.run(dst, firstBin+done, len(response)-done)
		if done+n <= len(dst) { // nothing has landed here yet
			c128.Mul(slots, bins, response[done:done+n])
		} else {
			c128.Mul(c.scratch[:n], bins, response[done:done+n])
			c128.Add(slots, slots, c.scratch[:n])
		}
		done += n
	}
}

// spread is the adjoint of filter. It adds to the bins.
func (c *fullSpectrum) spread(src []complex128, firstBin int, response []complex128) {
	for done := 0; done < len(response); {
		bins, slots, n := c.run(src, firstBin+done, len(response)-done)
		c128.MulConj(c.scratch[:n], slots, response[done:done+n])
		c128.Add(bins, bins, c.scratch[:n])
		done += n
	}
}

// run returns up to limit bins from first on and their slots in a subband, as far as neither wraps.
func (c *fullSpectrum) run(subband []complex128, first, limit int) (bins, slots []complex128, n int) {
	bins, slots = c.bins[wrap(first, len(c.bins)):], subband[wrap(first, len(subband)):]
	n = min(len(bins), len(slots), limit)
	return bins[:n], slots[:n], n
}

// wrap returns i modulo period, from 0 up.
func wrap(i, period int) int {
	if i %= period; i < 0 {
		i += period
	}
	return i
}
