package pitch

import (
	"math"

	"github.com/basilar-audio/basilar/mask"
)

const (
	settleSeconds = 0.2 // the longest that a voice at 0 semitones takes to become the input again

	freeLoss    = 0.4 // of the power, 4 dB: what reshaping may cost before the voice is lifted
	mostLift    = 4.0 // 12 dB
	liftSeconds = 0.03
)

// A voice is one transposition of the partials.
type voice struct {
	stream                           mask.Stream
	intervalName, levelName, panName string

	playing                    bool
	semitones, heading, stride float64
	ratio, lastRatio           float64
	lift                       float64
	channelGains               []float64

	angles []float64 // how far each band's partial was turned in the last block
	moves  []move    // for each partial of this block
}

func newVoice(stream mask.Stream, bands int, prefix string) *voice {
	return &voice{
		stream:       stream,
		intervalName: prefix + "semitones", levelName: prefix + "level_db", panName: prefix + "pan",
		channelGains: make([]float64, stream.Channels),
		angles:       make([]float64, bands),
		moves:        make([]move, bands),
	}
}

func (v *voice) reset() { v.playing = false }

// follow takes in the settings for this block, and reports whether the voice sounds.
func (v *voice) follow(settings mask.Settings) bool {
	gain := gainOf(settings.Number(v.levelName))
	if gain == 0 {
		v.reset()
		return false
	}
	target := settings.Number(v.intervalName)
	if !v.playing {
		v.playing, v.semitones, v.heading, v.ratio = true, target, target, math.Exp2(target/12)
		v.lift = 1
		clear(v.angles)
	}
	v.glide(target, settings.Number("glide_ms")/1000)
	v.lastRatio, v.ratio = v.ratio, math.Exp2(v.semitones/12)

	for c := range v.channelGains {
		v.channelGains[c] = gain
	}
	if pan := settings.Number(v.panName); len(v.channelGains) == 2 && pan != 0 {
		away := 0
		if pan < 0 {
			away = 1
		}
		v.channelGains[away] *= math.Cos(pan * math.Pi / 2)
	}
	return true
}

// glide moves the interval one hop along a straight line to its target.
func (v *voice) glide(target, seconds float64) {
	if target != v.heading {
		v.heading, v.stride = target, math.Abs(target-v.semitones)/max(seconds/v.stream.HopSeconds(), 1)
	}
	v.semitones = approach(v.semitones, target, v.stride)
}

// place decides the move of each partial. A move is a whole number of bins, so it only sets the
// frequency roughly within the block; the turns from block to block set it exactly.
func (v *voice) place(partials []partial, onset mask.Onset) {
	length, nyquistHz := float64(v.stream.Length), float64(v.stream.RateHz)/2
	binsPerHz := (v.ratio - 1) * length / float64(v.stream.RateHz)
	excess := (v.ratio+v.lastRatio)/2 - 1
	for i, p := range partials {
		bins := math.RoundToEven(binsPerHz * p.hz)
		angle := wrap(v.angles[p.peak] + excess*p.advance)
		switch {
		case p.birth == newAtOnset: // the moved partials line up at the onset, as the real ones do
			angle = wrap(-2 * math.Pi * bins * float64(onset.Offset) / length)
		case p.birth == newNow:
			angle = 0
		case v.ratio == 1:
			angle = approach(angle, 0, math.Pi*v.stream.HopSeconds()/settleSeconds)
		}
		for k := p.bands.first; k < p.bands.end; k++ {
			v.angles[k] = angle
		}
		v.moves[i] = move{bins: int(bins)}
		if v.ratio <= 1 || v.ratio*p.hz < nyquistHz {
			sin, cos := math.Sincos(angle)
			v.moves[i].turn = complex(cos, sin)
		}
	}
}

// reshape gives each partial the level that the envelope has at warp times its frequency. A high
// note can land where the envelope is low, so a voice that would all but vanish is lifted.
func (v *voice) reshape(partials []partial, e *envelope, warp float64) {
	wanted := 1.0
	if warp != 1 {
		before, after := 0.0, 0.0
		for i, p := range partials {
			gain := e.gain(p.hz, warp*p.hz)
			v.moves[i].turn *= complex(gain, 0)
			before, after = before+p.power, after+gain*gain*p.power
		}
		wanted = min(max(math.Sqrt(freeLoss*before/after), 1), mostLift)
	}
	v.lift = approach(v.lift, wanted, v.lift*v.stream.HopSeconds()/liftSeconds)
	for c := range v.channelGains {
		v.channelGains[c] *= v.lift
	}
}

// approach moves x towards target by at most step.
func approach(x, target, step float64) float64 {
	if math.Abs(target-x) <= step {
		return target
	}
	return x + math.Copysign(step, target-x)
}
