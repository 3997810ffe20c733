package vec

// panelWidth is how many outputs of a dense layer are computed at once.
const panelWidth = 32

// Dense is an affine map on float32 vectors, laid out for speed. Goroutines may share it.
type Dense struct {
	inputs, outputs int
	// panels holds, for each panelWidth outputs, their biases and then their weights for each input.
	panels []float32
}

// NewDense returns a layer with no bias, calling nextWeight for each input of each output in turn.
// The inputs must be even in number.
func NewDense(inputs, outputs int, nextWeight func() float32) *Dense {
	if inputs < 2 || inputs%2 != 0 {
		panic("vec: a dense layer needs an even number of inputs")
	}
	d := &Dense{inputs, outputs, make([]float32, RoundUp(outputs, panelWidth)*(inputs+1))}
	for out := range outputs {
		column := d.column(out)
		for in := range inputs {
			column[(in+1)*panelWidth] = nextWeight()
		}
	}
	return d
}

// SetBias takes a bias for each output.
func (d *Dense) SetBias(bias []float32) {
	for out, b := range bias {
		d.column(out)[0] = b
	}
}

// column returns the panels from an output's bias on. Its weights follow, panelWidth apart.
func (d *Dense) column(out int) []float32 {
	return d.panels[out/panelWidth*panelWidth*(d.inputs+1)+out%panelWidth:]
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
