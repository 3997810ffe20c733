package vec

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

const tolerance = 1e-12

var random = rand.New(rand.NewPCG(1, 2))

func draw[T any](count int, one func() T) []T {
	x := make([]T, count)
	for i := range x {
		x[i] = one()
	}
	return x
}

func reals(count int) []float64 { return draw(count, random.NormFloat64) }

func complexes(count int) []complex128 {
	return draw(count, func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) })
}

func closeReals(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < tolerance })
}

func closeComplexes(a, b []complex128) bool {
	return slices.EqualFunc(a, b, func(x, y complex128) bool { return cmplx.Abs(x-y) < tolerance })
}

func TestBandedMatchesAFullMatrix(t *testing.T) {
	const rows = 30
	for columns := 1; columns < 50; columns++ {
		m, x, gains := NewBanded(columns), complexes(columns), reals(rows)
		wantProjected, wantSpread := make([]complex128, rows), make([]float64, columns)
		for row := range rows {
			first, weights := random.IntN(columns+10)-5, reals(random.IntN(columns+3))
			m.AddRow(first, weights)
			for i, weight := range weights {
				if column := first + i; column >= 0 && column < columns {
					wantProjected[row] += complex(weight, 0) * x[column]
					wantSpread[column] += weight * gains[row]
				}
			}
		}
		for _, twin := range []bool{m.ragged, true} {
			m.ragged = twin
			projected, spread := complexes(rows), reals(columns)
			m.Project(projected, x)
			m.Spread(spread, gains)
			if !closeComplexes(projected, wantProjected) || !closeReals(spread, wantSpread) {
				t.Errorf("%d columns, Go twin %v: differs from the full matrix", columns, twin)
			}
		}
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	for n := range 70 {
		got, x, rise, fall := complexes(n), complexes(n), reals(random.IntN(n+1)), reals(random.IntN(n+1))
		want := slices.Clone(got)
		AddRegion(got, x, rise, fall, 0.6-0.8i)
		addRegionGo(want, x, rise, fall, 0.6-0.8i)
		if !closeComplexes(got, want) {
			t.Errorf("AddRegion differs at length %d", n)
		}

		var fast, plain [Stride]float64
		signal, taps := reals(n+Stride), reals(n+1)
		Correlate(&fast, signal, taps)
		correlateGo(&plain, signal, taps)
		if !closeReals(fast[:], plain[:]) {
			t.Errorf("Correlate differs with %d taps", n+1)
		}

		in := reals(6 * n)
		results := func(run func(*BurgStep)) []float64 {
			s := BurgStep{
				NextA: make([]float64, n, n+1), NextG: reals(n), Row: slices.Clone(in[:n]), Reflection: -0.7, HeadScale: 0.3, TailScale: 2,
				A: in, G: in[n:], Head: in[2*n:], Tail: in[3*n:], RowHead: in[4*n:], RowTail: in[5*n:],
			}
			run(&s)
			return slices.Concat(s.NextA, s.NextG, s.Row, []float64{s.RowSum, s.Energy / 100, s.Cross / 100})
		}
		if !closeReals(results((*BurgStep).Run), results(burgStepGo)) {
			t.Errorf("BurgStep differs at length %d", n)
		}
	}
}

func TestDenseMatchesItsFormula(t *testing.T) {
	for _, size := range [][2]int{{2, 1}, {60, 4}, {48, 96}, {34, 33}} {
		inputs, outputs := size[0], size[1]
		weights, bias, x := draw(inputs*outputs, random.Float32), draw(outputs, random.Float32), draw(inputs, random.Float32)
		taken, got := 0, make([]float32, outputs)
		layer := NewDense(inputs, outputs, func() float32 { taken++; return weights[taken-1] })
		layer.SetBias(bias)
		layer.Apply(got, x)
		var twin [panelWidth]float32
		panelGo(&twin, x, layer.panels)
		for out, want := range bias {
			for in, v := range x {
				want += weights[out*inputs+in] * v
			}
			if math.Abs(float64(got[out]-want)) > 1e-4 || out < panelWidth && math.Abs(float64(twin[out]-want)) > 1e-4 {
				t.Errorf("%d to %d: output %d is %g, want %g", inputs, outputs, out, got[out], want)
			}
		}
	}
}

func TestALargeLayerIsHalvedOnlyIfNothingIsLost(t *testing.T) {
	const inputs, outputs = 202, 100
	for _, steps := range []float64{256, 1 << 20} { // float16 has eleven bits
		weight := func() float32 { return float32(math.Round(steps*(2*random.Float64()-1)) / steps) }
		layer, x := NewDense(inputs, outputs, weight), draw(inputs, random.Float32)
		layer.SetBias(draw(outputs, weight))
		if halved := layer.halves != nil; halved != (halvesAccelerated && steps == 256) {
			t.Errorf("weights in steps of 1/%g: halved is %v", steps, halved)
		}
		got, want := make([]float32, outputs), make([]float32, outputs)
		layer.Apply(got, x)
		layer.halves = nil
		if layer.Apply(want, x); !slices.Equal(got, want) {
			t.Errorf("weights in steps of 1/%g give %v, want %v", steps, got, want)
		}
	}
}

func TestRowsOfADenseLayerMatchSingleInputs(t *testing.T) {
	single := func() float32 { return float32(random.NormFloat64()) }
	near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }
	for _, outputs := range []int{4, 16, 48, 64} {
		for rows := 1; rows <= 11; rows++ {
			const inputs, stride = 18, 7
			layer, x := NewDense(inputs, outputs, single), draw((rows-1)*stride+inputs, single)
			layer.SetBias(draw(outputs, single))
			got, want := draw(rows*outputs, single), make([]float32, rows*outputs)
			layer.ApplyRows(got, x, stride)
			for row := range rows {
				layer.Apply(want[row*outputs:], x[row*stride:])
			}
			if rows >= tileRows && outputs >= tileWidth {
				tileGo(want, outputs, x[:inputs], stride, layer.column(0))
			}
			if !slices.EqualFunc(got, want, near) {
				t.Errorf("%d rows of %d outputs differ", rows, outputs)
			}
		}
	}
}

func TestInterpolatorMatchesItsFormula(t *testing.T) {
	const taps, count = 12, 10
	for factor := 1; factor <= 33; factor++ {
		phases := draw(factor, func() []float64 { return reals(taps) })
		x, got, want := reals(count+taps+3), reals(12*factor+8), make([]float64, count*factor)
		for i := range want {
			want[i] = Dot(phases[i%factor], x[i/factor:])
		}
		p := NewInterpolator(phases)
		if p.Apply(got, x, count); !closeReals(got[:len(want)], want) {
			t.Errorf("a factor of %d differs", factor)
		}
		if interpolateGo(got, x, p.tiles[0], factor); !closeReals(got[:len(want)], want) && factor%tilePhases == 0 {
			t.Errorf("the twin differs at a factor of %d", factor)
		}
	}
}

func TestDealMatchesItsTwin(t *testing.T) {
	for n := 4; n <= 64; n += 4 {
		spectrum, got, want := complexes(4*n+1), complexes(4*n), complexes(4*n)
		Deal(got, &[3][]complex128{got[n : 2*n], got[2*n:], got[3*n:]}, spectrum)
		dealGo(want[:n], &[3][]complex128{want[n : 2*n], want[2*n:], want[3*n:]}, spectrum)
		if !slices.Equal(got, want) {
			t.Errorf("parts of %d differ", n)
		}
	}
}
