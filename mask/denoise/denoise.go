// Package denoise registers the effect "denoise", which removes noise from speech.
// Package engine imports it; configs reach it by name.
package denoise

import (
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/neural"
	"github.com/basilar-audio/basilar/internal/noise"
	"github.com/basilar-audio/basilar/mask"
)

const (
	// Below this a statistical mask lets stray peaks of noise stand out as tones.
	deepestStatisticalDB = 20

	speechLowHz, speechHighHz = 100, 5000
	speechSeconds             = 0.05
)

func init() {
	mask.Register(mask.Definition{
		Name:  "denoise",
		Help:  "Removes noise from speech. All channels share one mask.",
		Needs: mask.Needs{Block: noise.Block, MaxHop: noise.MaxHop},
		New:   newDenoiser,
		Parameters: []mask.Parameter{
			{
				Name: "method", Kind: mask.Choice, Choices: []string{"learned", "statistical"},
				Help: "A small network removes changing noise too; statistics cost less and remove steady noise only.",
			},
			{
				Name: "depth_db", Unit: "dB", Max: 60, Default: 40,
				Help: "The most that anything is turned down; the statistical method stops at 20.",
			},
			{
				Name: "model", Kind: mask.Path,
				Help: "A weight file from tools/train to use in place of the built-in one.",
			},
		},
	})
}

type denoiser struct {
	settings   mask.Settings
	analyser   *noise.Analyser
	network    *neural.Network
	gains      *audlet.Gains
	speechRate float64
	speechBand [2]int // the first band that the speech meter reads, and the one after its last

	hopsToStep int
	features   noise.Features
	mask       noise.Powers
	floored    []float64
	speech     float64
}

func newDenoiser(stream mask.Stream, settings mask.Settings) (mask.Effect, error) {
	model, err := loadModel(settings.Text("model"))
	if err != nil {
		return nil, err
	}
	bank, err := noise.NewBank(stream)
	if err != nil {
		return nil, err
	}
	d := &denoiser{
		settings: settings,
		analyser: noise.NewAnalyser(stream, bank),
		network:  neural.NewNetwork(model),
		gains:    bank.NewGains(),
		floored:  make([]float64, bank.Bands()),
	}
	d.speechRate = float64(d.analyser.HopsPerStep) * stream.HopSeconds() / speechSeconds
	for i, hz := range []float64{speechLowHz, speechHighHz} {
		for noise.CentreHz(float64(d.speechBand[i])) < hz {
			d.speechBand[i]++
		}
	}
	return d, nil
}

func (d *denoiser) Reset() {
	d.analyser.Reset()
	d.network.Reset()
	d.hopsToStep, d.mask, d.speech = 0, noise.Powers{}, 0
}

func (d *denoiser) Process(block *mask.Block) {
	if d.hopsToStep == 0 {
		d.hopsToStep = d.analyser.HopsPerStep
		d.step(block.Spectra)
	}
	d.hopsToStep--
	for _, spectrum := range block.Spectra {
		d.gains.Apply(spectrum)
	}
	block.Speech = d.speech
}

func (d *denoiser) step(spectra [][]complex128) {
	depthDB := d.settings.Number("depth_db")
	switch {
	case !d.analyser.Step(spectra):
		d.network.Reset()
		d.speech = 0
	case d.settings.Text("method") == "learned":
		d.analyser.Describe(&d.features, spectra)
		d.network.Step(&d.mask, &d.features)
		d.meterSpeech()
	default:
		d.analyser.Mask(&d.mask)
		depthDB = min(depthDB, deepestStatisticalDB)
		d.meterSpeech()
	}
	floor := math.Pow(10, -depthDB/20)
	for k := range d.floored {
		// What lies above the measured bands follows the top one.
		d.floored[k] = max(d.mask[min(k, noise.Bands-1)], floor)
	}
	d.gains.Set(d.floored)
}

// meterSpeech follows the part of the voice range's power that the mask keeps.
func (d *denoiser) meterSpeech() {
	var kept, all float64
	for k := d.speechBand[0]; k < d.speechBand[1]; k++ {
		power := d.analyser.Power()[k]
		kept, all = kept+d.mask[k]*power, all+power
	}
	d.speech += d.speechRate * (kept/all - d.speech)
}
