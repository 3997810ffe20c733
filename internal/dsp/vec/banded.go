package vec

import "slices"

// Banded is a real matrix whose rows are each zero outside one short run of columns.
type Banded struct {
	columns int
	runs    []run
	starts  []int     // of each run among the weights
	weights []float64 // the runs, end to end
	ragged  bool      // some run is no whole number of vectors
}

// run is read by the assembly: keep its layout.
type run struct{ first, length int }

// NewBanded returns a matrix with no rows yet.
func NewBanded(columns int) *Banded { return &Banded{columns: columns} }

// AddRow appends a row whose run starts at column first. Weights outside the matrix are dropped.
func (m *Banded) AddRow(first int, weights []float64) {
	from := min(max(first, 0), m.columns-1)
	to := min(max(first+len(weights), from+1), m.columns)
	from -= from % lanes // aligned runs let one row's loads reuse the last row's stores
	length := min(RoundUp(to-from, lanes), m.columns)
	from = min(from, m.columns-length)

	m.ragged = m.ragged || length%lanes != 0
	m.runs, m.starts = append(m.runs, run{from, length}), append(m.starts, len(m.weights))
	if len(m.weights)+length > cap(m.weights) { // append grows in small steps, whose garbage slows the start
		m.weights = slices.Grow(m.weights, max(length, len(m.weights), m.columns))
	}
	for i := from - first; i < from-first+length; i++ {
		weight := 0.0
		if i >= 0 && i < len(weights) {
			weight = weights[i]
		}
		m.weights = append(m.weights, weight)
	}
}

// Project sets dst[row] = Σ m[row][column]·x[column], for the first len(dst) rows.
func (m *Banded) Project(dst, x []complex128) { m.ProjectFrom(0, dst, x) }

// ProjectFrom is Project for the rows from first on.
func (m *Banded) ProjectFrom(first int, dst, x []complex128) {
	runs, x := m.runs[first:][:len(dst)], x[:m.columns]
	switch {
	case len(dst) == 0:
	case accelerated && !m.ragged:
		projectSIMD(dst, x, runs, m.weights[m.starts[first]:])
	default:
		projectGo(dst, x, runs, m.weights[m.starts[first]:])
	}
}

// Spread sets dst[column] = Σ gains[row]·m[row][column].
func (m *Banded) Spread(dst, gains []float64) {
	dst, gains = dst[:m.columns], gains[:len(m.runs)]
	clear(dst)
	if accelerated && !m.ragged {
		spreadSIMD(dst, gains, m.runs, m.weights)
		return
	}
	spreadGo(dst, gains, m.runs, m.weights)
}

func projectGo(dst, x []complex128, runs []run, weights []float64) {
	for row, r := range runs {
		var re, im float64
		for i, v := range x[r.first:][:r.length] {
			re += weights[i] * real(v)
			im += weights[i] * imag(v)
		}
		dst[row], weights = complex(re, im), weights[r.length:]
	}
}

func spreadGo(dst, gains []float64, runs []run, weights []float64) {
	for row, r := range runs {
		for i, weight := range weights[:r.length] {
			dst[r.first+i] += gains[row] * weight
		}
		weights = weights[r.length:]
	}
}
