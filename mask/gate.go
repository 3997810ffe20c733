package mask

import "github.com/basilar-audio/basilar/audlet"

func init() {
	Register(Definition{
		Name: "gate",
		Help: "Turns down each band while it is quiet.",
		Parameters: WithBank(
			Parameter{
				Name: "threshold_db", Unit: "dB", Min: -120, Max: 0, Default: -55,
				Help: "The RMS level in one band, relative to full scale, at which it opens.",
			},
			depthParameter,
			Parameter{
				Name: "release_ms", Unit: "ms", Min: 5, Max: 2000, Default: 150,
				Help: "The time that a band takes to close.",
			},
		),
		Needs: attenuatorNeeds,
		New:   newGate,
	})
}

var attenuatorNeeds = Needs{Block: editBlock, Predict: true, NoOvershoot: true}

var depthParameter = Parameter{
	Name: "depth_db", Unit: "dB", Min: 0, Max: 120, Default: 40, Help: "How far to turn down what is not kept.",
}

// gate opens a band for all channels at once, so that the stereo image stays still.
type gate struct {
	stream       Stream
	settings     Settings
	bank         *audlet.Bank
	transform    *audlet.Transform
	coefficients audlet.Coefficients
	gains        *audlet.Gains
	open, bands  []float64 // open runs from 0, closed, to 1
}

func newGate(stream Stream, settings Settings) (Effect, error) {
	bank, err := NewBank(stream, ChosenDesign(settings))
	if err != nil {
		return nil, err
	}
	return &gate{
		stream: stream, settings: settings, bank: bank,
		transform: bank.NewTransform(), coefficients: bank.NewCoefficients(), gains: bank.NewGains(),
		open: make([]float64, bank.Bands()), bands: make([]float64, bank.Bands()),
	}, nil
}

func (g *gate) Process(block *Block) {
	closing := 1000 * g.stream.HopSeconds() / g.settings.Number("release_ms")
	for k := range g.open {
		g.open[k] = max(g.open[k]-closing, 0)
	}
	threshold := amplitude(g.settings.Number("threshold_db"))
	for _, spectrum := range block.Spectra {
		g.transform.AnalyseSpectrum(g.coefficients, spectrum)
		for k := range g.open {
			if g.meanSquare(k) > threshold*threshold {
				g.open[k] = 1
			}
		}
	}
	depthDB := g.settings.Number("depth_db")
	for k, open := range g.open {
		g.bands[k] = amplitude((open - 1) * depthDB)
	}
	g.gains.Set(g.bands)
	for _, spectrum := range block.Spectra {
		g.gains.Apply(spectrum)
	}
}

// meanSquare returns that of the real signal in a band, over the two hops that are heard.
func (g *gate) meanSquare(k int) float64 {
	row, reach := g.coefficients[k], int(float64(g.stream.Hop)/g.bank.Factor(k))
	sum := 0.0
	for n := -reach; n <= reach; n++ {
		c := row[(n+len(row))%len(row)]
		sum += real(c)*real(c) + imag(c)*imag(c)
	}
	return 2 * sum / float64(2*reach+1)
}

func (g *gate) Reset() { clear(g.open) }
