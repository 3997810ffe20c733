package vec

import (
	"slices"

	"github.com/tphakala/simd/f16"
)

// A dense layer computes a panel of outputs at once, or a tile of them for several inputs.
const (
	panelWidth          = 32
	tileRows, tileWidth = 5, 16
)

// Apply waits for memory when a layer has this many weights, so it reads them as float16 if they are that.
const leastHalved = 1 << 14

// Dense is an affine map on float32 vectors, laid out for speed. Goroutines may share it.
type Dense struct {
	inputs, outputs int
	// panels holds, for each panelWidth outputs, their biases and then their weights for each input.
	panels []float32
	halves []uint16 // the same as float16, or nil
}

// NewDense returns a layer with no bias, calling nextWeight for each input of each output in turn.
// The inputs must be even in number.
func NewDense(inputs, outputs int, nextWeight func() float32) *Dense {
	if inputs < 2 || inputs%2 != 0 {
		panic("vec: a dense layer needs an even number of inputs")
	}
	d := &Dense{inputs: inputs, outputs: outputs, panels: make([]float32, RoundUp(outputs, panelWidth)*(inputs+1))}
	for out := range outputs {
		column := d.column(out)
		for in := range inputs {
			column[(in+1)*panelWidth] = nextWeight()
		}
	}
	return d
}

// Outputs returns how many outputs the layer has.
func (d *Dense) Outputs() int { return d.outputs }

// SetBias takes a bias for each output, which completes the layer.
func (d *Dense) SetBias(bias []float32) {
	for out, b := range bias {
		d.column(out)[0] = b
	}
	d.halves = nil
	if halvesAccelerated && len(d.panels) >= leastHalved {
		d.halves = exactHalves(d.panels)
	}
}

// exactHalves returns x as float16, or nil if that would round it.
func exactHalves(x []float32) []uint16 {
	halves, back := make([]uint16, len(x)), make([]float32, len(x))
	f16.FromFloat32Slice(halves, x)
	if f16.ToFloat32Slice(back, halves); !slices.Equal(back, x) {
		return nil
	}
	return halves
}

// column returns the panels from an output's bias on. Its weights follow, panelWidth apart.
func (d *Dense) column(out int) []float32 {
	return d.panels[out/panelWidth*panelWidth*(d.inputs+1)+out%panelWidth:]
}

// Apply sets dst[out] = bias[out] + Σ weights[out][in]·x[in]. dst must not overlap x.
func (d *Dense) Apply(dst, x []float32) {
	dst, x = dst[:d.outputs], x[:d.inputs]
	var sums [panelWidth]float32
	for at := 0; at < len(d.panels); at += panelWidth * (d.inputs + 1) {
		switch {
		case d.halves != nil:
			halfPanelSIMD(&sums, x, d.halves[at:])
		case accelerated:
			panelSIMD(&sums, x, d.panels[at:])
		default:
			panelGo(&sums, x, d.panels[at:])
		}
		dst = dst[copy(dst, sums[:]):]
	}
}

// ApplyRows applies the layer to as many inputs as dst has room for. They start stride apart in
// x, and may overlap. Taking five at a time, it reads each weight a fifth as often.
func (d *Dense) ApplyRows(dst, x []float32, stride int) {
	if accelerated && d.outputs%tileWidth == 0 {
		for ; len(dst) >= tileRows*d.outputs; dst, x = dst[tileRows*d.outputs:], x[min(tileRows*stride, len(x)):] {
			_ = x[(tileRows-1)*stride+d.inputs-1]
			for out := 0; out < d.outputs; out += tileWidth {
				tileSIMD(dst[out:], d.outputs, x[:d.inputs], stride, d.column(out))
			}
		}
	}
	for ; len(dst) > 0; dst, x = dst[d.outputs:], x[min(stride, len(x)):] {
		d.Apply(dst, x)
	}
}

// panelGo keeps its sums in variables, as an array would go through memory.
func panelGo(sums *[panelWidth]float32, x, panel []float32) {
	for out := 0; out < panelWidth; out += 8 {
		w := (*[8]float32)(panel[out:])
		s0, s1, s2, s3, s4, s5, s6, s7 := w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
		for in, v := range x {
			w = (*[8]float32)(panel[(in+1)*panelWidth+out:])
			s0, s1, s2, s3 = s0+w[0]*v, s1+w[1]*v, s2+w[2]*v, s3+w[3]*v
			s4, s5, s6, s7 = s4+w[4]*v, s5+w[5]*v, s6+w[6]*v, s7+w[7]*v
		}
		*(*[8]float32)(sums[out:]) = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

// tileGo is half a panel for five rows. x holds the first of them.
func tileGo(dst []float32, dstStride int, x []float32, stride int, column []float32) {
	for row := range tileRows {
		for out := range tileWidth {
			sum := column[out]
			for in, v := range x[row*stride : row*stride+len(x)] {
				sum += column[(in+1)*panelWidth+out] * v
			}
			dst[row*dstStride+out] = sum
		}
	}
}
