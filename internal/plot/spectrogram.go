package plot

import (
	"math"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
)

// Plain returns the spectrogram of a whole signal.
func Plain(title string, bank *audlet.Bank, c audlet.Coefficients) Panel {
	p := newPicture(bank, bank.Length())
	p.addPlain(c, stretch{0, 0, bank.Length()})
	return p.panel(title)
}

// Reassigned returns the reassigned spectrogram of a whole signal.
func Reassigned(title string, bank *audlet.Bank, r *audlet.Reassignment) Panel {
	p := newPicture(bank, bank.Length())
	p.addReassigned(r, stretch{0, 0, bank.Length()})
	return p.panel(title)
}

// A picture gathers power from any number of blocks. In both kinds a steady sine comes out
// near its RMS level, relative to full scale.
type picture struct {
	bank      *audlet.Bank
	samples   int // in the whole sound
	y         Axis
	perColumn float64     // samples
	rows      [][]float64 // of pixels, from the lowest
	bands     [][]float64 // the plain picture, until it is turned into rows
}

// A stretch is the samples of a block that belong in the picture, and where the block starts.
type stretch struct{ start, from, to int }

func newPicture(bank *audlet.Bank, samples int) *picture {
	return &picture{
		bank: bank, samples: samples, y: Frequency(bank.RateHz() / 2),
		perColumn: float64(samples) / width, rows: columns(height),
	}
}

func columns(rows int) [][]float64 {
	all := make([][]float64, rows)
	for i := range all {
		all[i] = make([]float64, width)
	}
	return all
}

// addPlain lets each coefficient stand for the time nearest to it.
func (p *picture) addPlain(c audlet.Coefficients, s stretch) {
	if p.bands == nil {
		p.bands = columns(len(c))
	}
	for k, row := range c {
		factor := p.bank.Factor(k)
		for n := int(float64(s.from) / factor); (float64(n)-0.5)*factor < float64(s.to); n++ {
			y := row[n%len(row)]
			p.paint(p.bands[k], s, float64(n)*factor, factor, 2*(real(y)*real(y)+imag(y)*imag(y)))
		}
	}
}

// paint adds a power that lasts for a span about a sample of the block, as far as the stretch goes.
func (p *picture) paint(row []float64, s stretch, sample, span, power float64) {
	from := float64(s.start) + max(sample-span/2, float64(s.from))
	to := float64(s.start) + min(sample+span/2, float64(s.to))
	from, to = max(from/p.perColumn, 0), min(to/p.perColumn, width)
	for column := math.Floor(from); column < to && from < to; column++ {
		row[int(column)] += power * (min(to, column+1) - max(from, column))
	}
}

// addReassigned puts each coefficient's energy at its true place. The edge bands are real
// signals, which have no frequency to read, and are left out.
func (p *picture) addReassigned(r *audlet.Reassignment, s stretch) {
	scale := 2 / f64.Mean(p.bank.Response())
	rowsPerUnit := height / p.y.warp(p.y.to)
	for k := 1; k < len(r.Coefficients)-1; k++ {
		factor, seconds := p.bank.Factor(k), r.Seconds[k]
		for n, y := range r.Coefficients[k] {
			sample, hz := seconds[n]*p.bank.RateHz(), r.Hz[k][n]
			// The energy lasts until the band's next: tones then join up, and clicks stay thin.
			span := min(max(math.Abs(seconds[(n+1)%len(seconds)]*p.bank.RateHz()-sample), 1), factor)
			if hz > 0 {
				row := p.rows[min(int(p.y.warp(hz)*rowsPerUnit), height-1)]
				p.paint(row, s, sample, span, scale*factor/span*(real(y)*real(y)+imag(y)*imag(y)))
			}
		}
	}
}

func (p *picture) panel(title string) Panel {
	k := 0
	place := func(band int) float64 { return height * p.y.place(p.bank.CentreHz(band)) }
	for y := 0; p.bands != nil && y < height; y++ {
		// Several bands may fall in one row, which then shows the strongest.
		for k+1 < len(p.bands) && (place(k)+place(k+1))/2 < float64(y) {
			k++
		}
		for band := k; band == k || band < len(p.bands) && place(band) < float64(y+1); band++ {
			for x, power := range p.bands[band] {
				p.rows[y][x] = max(p.rows[y][x], power)
			}
		}
	}
	return Panel{Title: title, X: Linear("time (s)", 0, float64(p.samples)/p.bank.RateHz()), Y: p.y, power: p.rows}
}
