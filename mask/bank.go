package mask

import (
	"cmp"
	"fmt"
	"time"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

const (
	// editBlock resolves every bank but constant-Q at its default settings, with room to spare.
	editBlock = 85 * time.Millisecond
	// longestBlock is the slicer's limit.
	longestBlock = 1 << 17
	// maxBankWeights bounds the filters' samples, which take up to 100 bytes each to design and run.
	maxBankWeights = 4_000_000
	// lowestOctaveHz is where a bank that never reaches 0 Hz starts.
	lowestOctaveHz = 60
	// A Reimann wavelet is an octave wide, so three an octave are ample, and the paper's 24 dear.
	reimannPerOctave, reimannFloor = 3, 1e-3
)

// WithBank returns an effect's own parameters followed by those that choose a bank, which
// [ChosenDesign] reads.
func WithBank(own ...Parameter) []Parameter {
	bank := []Parameter{
		{
			Name: "bank", Kind: Choice, Choices: []string{"erb", "bark", "mel", "constant_q", "erblet", "reimann"},
			Help: "The filter bank: a frequency scale, or one of two named designs.",
		},
		{
			Name: "prototype", Kind: Choice, Choices: audlet.PrototypeNames(),
			Help: "The shape of the filters; erblet and reimann have their own.",
		},
		{
			Name: "density", Min: 0.5, Max: 8, Default: 1,
			Help: "Filters per ERB, Bark, 100 mel or constant-Q bin; for reimann, per third of an octave.",
		},
		{
			Name: "beta", Min: 0.1, Max: 4, Default: 1,
			Help: "Multiplies the bandwidths, except those of erblet and reimann.",
		},
		{
			Name: "bins_per_octave", Kind: Whole, Min: 1, Max: 96, Default: 12,
			Help: "The resolution of constant_q.",
		},
		{
			Name: "min_hz", Unit: "Hz", Max: 20_000,
			Help: "The lowest filter, except of erblet; 0 is as low as the scale goes, or 60 Hz for constant_q and reimann.",
		},
		{
			Name: "max_hz", Unit: "Hz", Max: 96_000,
			Help: "The highest filter, except of erblet; 0 is Nyquist, or at most 20 kHz for reimann.",
		},
	}
	for i := range bank {
		bank[i].Update = Fixed
	}
	return append(own[:len(own):len(own)], bank...)
}

// ChosenDesign returns the design that the parameters of [WithBank] ask for.
func ChosenDesign(settings Settings) audlet.Designer {
	d := audlet.Design{
		Density: settings.Number("density"), Beta: settings.Number("beta"),
		MinHz: settings.Number("min_hz"), MaxHz: settings.Number("max_hz"),
	}
	d.Prototype, _ = audlet.NamedPrototype(settings.Text("prototype"))
	switch settings.Text("bank") {
	case "bark":
		d.Scale = audlet.Bark()
	case "mel":
		d.Scale = audlet.Mel()
	case "constant_q":
		d.Scale, d.MinHz = audlet.ConstantQ(settings.Number("bins_per_octave")), cmp.Or(d.MinHz, lowestOctaveHz)
	case "erblet":
		return audlet.ERBlet{Density: d.Density}
	case "reimann":
		w := audlet.StandardReimann()
		w.PerOctave, w.Floor = reimannPerOctave*d.Density, reimannFloor
		w.MinHz, w.MaxHz = cmp.Or(d.MinHz, lowestOctaveHz), cmp.Or(d.MaxHz, w.MaxHz)
		return w
	}
	return d
}

// NewBank builds the painless bank of a design for the blocks of a stream. It refuses a
// design that is too fine for them, with the length that it needs, and one whose filters
// would cover more than four million bins in all.
func NewBank(stream Stream, design audlet.Designer) (*audlet.Bank, error) {
	rateHz := float64(stream.RateHz)
	filters, err := design.Filters(rateHz)
	if err != nil {
		return nil, err
	}
	if need := audlet.MinLength(rateHz, filters); need > stream.Length {
		remedy := fmt.Sprintf("set the top-level key block = %d, or", fft.CeilPowerOfTwo(need))
		if need > longestBlock {
			remedy = fmt.Sprintf("the key block stops at %d, so", longestBlock)
		}
		return nil, fmt.Errorf("the bank is too fine for a block of %d samples: it needs %d; %s raise min_hz or beta",
			stream.Length, need, remedy)
	}
	weights := 0.0
	for _, f := range filters {
		weights += min((f.HighHz-f.LowHz)/rateHz, 1) * float64(stream.Length)
	}
	if weights > maxBankWeights {
		return nil, fmt.Errorf("the bank is too large: its %d filters cover %.1f million bins of a block of %d samples, and the limit is %g million; "+
			"lower density, beta or block, or choose the prototype hann", len(filters), weights/1e6, stream.Length, maxBankWeights/1e6)
	}
	bank, err := audlet.FromFilters(rateHz, stream.Length, filters)
	if err != nil {
		return nil, err
	}
	return bank.Downsample(audlet.Sampling{Rounding: audlet.PowerOfTwo})
}
