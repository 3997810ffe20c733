// Package denoise registers the effect "denoise", which removes noise from speech.
// Package engine imports it; configs reach it by name.
package denoise

import (
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/internal/denoise/neural"
	"github.com/basilar-audio/basilar/internal/denoise/noise"
	"github.com/basilar-audio/basilar/mask"
)

const (
	// Below this a statistical mask lets stray peaks of noise stand out as tones.
	deepestStatisticalDB = 20

	// A network that is switched on in the middle of a word needs a moment to tell it from noise.
	// Until then it may not cut what the statistical mask keeps.
	handoverSeconds = 0.6

	speechLowHz, speechHighHz = 100, 5000
	speechSeconds             = 0.05
)

func init() {
	mask.Register(mask.Definition{
		Name: "denoise",
		Help: "Removes noise from speech. All channels share one mask.",
		Needs: mask.Needs{
			Block: noise.Block, MinBlock: noise.MinBlock, MaxHop: noise.MaxHop, NoOvershoot: true, SplitOffset: true,
		},
		New: newDenoiser,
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
	extractor  *noise.Extractor
	network    neural.Network
	guard      noise.DroneGuard
	gains      *audlet.Gains
	speechRate float64
	speechBand [2]int // the first band that the speech meter reads, and the one after its last

	hopsToStep int
	handover   float64 // falls from 1 to 0 once the network has taken over
	mask       noise.Powers
	floor      float64
	floored    []float64
	speech     float64
}

func newDenoiser(stream mask.Stream, settings mask.Settings) (mask.Effect, error) {
	model, err := loadModel(settings.Text("model"))
	if err != nil {
		return nil, err
	}
	geometry := blockproc.Geometry{RateHz: stream.RateHz, Length: stream.Length, Hop: stream.Hop, Lookahead: stream.Lookahead}
	bank, err := noise.NewBank(geometry)
	if err != nil {
		return nil, err
	}
	d := &denoiser{
		settings: settings,
		analyser: noise.NewAnalyser(geometry, bank),
		network:  model.NewNetwork(),
		gains:    bank.NewGains(),
		floored:  make([]float64, bank.Bands()),
	}
	d.extractor = d.analyser.NewExtractor(model.Features(), stream.Channels)
	d.speechRate = d.analyser.StepSeconds / speechSeconds
	for i, hz := range []float64{speechLowHz, speechHighHz} {
		for noise.CentreHz(float64(d.speechBand[i])) < hz {
			d.speechBand[i]++
		}
	}
	return d, nil
}

func (d *denoiser) Reset() {
	d.analyser.Reset()
	d.extractor.Reset()
	d.forget()
	d.hopsToStep, d.handover, d.mask, d.speech = 0, 0, noise.Powers{}, 0
}

// forget clears what the learned mask remembers.
func (d *denoiser) forget() {
	d.network.Reset()
	d.guard.Reset()
}

func (d *denoiser) Process(block *mask.Block) {
	if d.hopsToStep == 0 {
		d.hopsToStep = d.analyser.HopsPerStep
		d.step(block)
	}
	d.hopsToStep--
	for _, spectrum := range block.Spectra {
		d.gains.Apply(spectrum)
	}
	block.OffsetGain *= d.floor
	block.Speech = d.speech
}

func (d *denoiser) step(block *mask.Block) {
	learned, depthDB := d.settings.Text("method") == "learned", d.settings.Number("depth_db")
	d.analyser.FollowLastingNoise = !learned
	input := d.analyser.Step(block.Spectra, block.Onset.Present)
	if learned {
		d.runNetwork(input, block.Spectra)
	} else {
		d.runStatistics(input)
		depthDB = min(depthDB, deepestStatisticalDB)
	}
	if input == noise.Sound {
		d.meterSpeech()
	} else {
		d.speech = 0
	}
	d.floor = math.Pow(10, -depthDB/20)
	for k := range d.floored {
		// What lies above the measured bands follows the top one.
		d.floored[k] = max(d.mask[min(k, noise.Bands-1)], d.floor)
	}
	d.gains.Set(d.floored)
}

func (d *denoiser) runStatistics(input noise.Input) {
	if input == noise.Sound {
		d.analyser.Mask(&d.mask)
	}
	d.handover = 1
}

func (d *denoiser) runNetwork(input noise.Input, spectra [][]complex128) {
	if d.handover == 1 { // what it remembers is from before the statistical method took over
		d.extractor.Reset()
		d.forget()
	}
	d.handover = max(d.handover-d.analyser.StepSeconds/handoverSeconds, 0)
	features := d.extractor.Extract(input, spectra)
	if input == noise.Restart {
		d.forget()
		return
	}
	d.network.Step(&d.mask, features)
	if input == noise.Sound {
		d.guard.Limit(&d.mask, d.analyser)
	}
	if d.handover > 0 {
		var statistical noise.Powers
		d.analyser.Mask(&statistical)
		for k, gain := range statistical {
			d.mask[k] = max(d.mask[k], min(3*d.handover, 1)*gain)
		}
	}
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
