package vec

// panelWidth is how many outputs of a dense layer are computed at once.
const panelWidth = 32

// Dense is an affine map on float32 vectors, laid out for speed. Goroutines may share it.
type Dense struct {
	inputs, outputs int
	// panels holds, for each panelWidth outputs, their biases and then their weights for each input.
	panels []float32
}

// NewDense takes weights[output][input] and a bias for each output. The inputs must be even in number.
func NewDense(weights, bias []float32) *Dense {
	d := &Dense{inputs: len(weights) / len(bias), outputs: len(bias)}
	if d.inputs < 2 || d.inputs%2 != 0 {
		panic("vec: a dense layer needs an even number of inputs")
	}
	d.panels = make([]float32, roundUp(d.outputs, panelWidth)*(d.inputs+1))
	for out, b := range bias {
		column := d.panels[out/panelWidth*panelWidth*(d.inputs+1)+out%panelWidth:]
		column[0] = b
		for in, weight := range weights[out*d.inputs:][:d.inputs] {
			column[(in+1)*panelWidth] = weight
		}
	}
	return d
}

// Apply sets dst[out] = bias[out] + Σ weights[out][in]·x[in]. dst must not overlap x.
func (d *Dense) Apply(dst, x []float32) {
	dst, x = dst[:d.outputs], x[:d.inputs]
	var sums [panelWidth]float32
	for panel := d.panels; len(panel) > 0; panel = panel[panelWidth*(d.inputs+1):] {
		if accelerated {
			panelAVX(&sums, x, panel)
		} else {
			panelGo(&sums, x, panel)
		}
		dst = dst[copy(dst, sums[:]):]
	}
}

func panelGo(sums *[panelWidth]float32, x, panel []float32) {
	*sums = [panelWidth]float32(panel)
	for in, v := range x {
		for out, weight := range (*[panelWidth]float32)(panel[(in+1)*panelWidth:]) {
			sums[out] += weight * v
		}
	}
}
