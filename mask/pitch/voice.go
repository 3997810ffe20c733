package pitch

import (
	"math"

	"github.com/basilar-audio/basilar/internal/dsp/ramp"
	"github.com/basilar-audio/basilar/mask"
)

const (
	settleSeconds = 0.2 // the longest that a voice at 0 semitones takes to become the input again

	leastPowerRatio = 0.4 // of the power, 4 dB: what reshaping may cost before the voice gets make-up gain
	maxMakeUpGain   = 4.0 // 12 dB
	makeUpSeconds   = 0.03
)

// A voice is one transposition of the partials.
type voice struct {
	stream                           mask.Stream
	intervalName, levelName, panName string

	playing          bool
	semitones        ramp.Linear
	ratio, lastRatio float64
	makeUpGain       float64
	channelGains     []float64

	angles []float64 // how far each band's partial was rotated in the last block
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
		v.playing, v.ratio, v.makeUpGain = true, math.Exp2(target/12), 1
		v.semitones.Jump(target)
		clear(v.angles)
	}
	v.semitones.Advance(target, settings.Number("glide_ms")/1000/v.stream.HopSeconds())
	v.lastRatio, v.ratio = v.ratio, math.Exp2(v.semitones.Value/12)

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

// place decides the move of each partial. A move is a whole number of bins, so it only sets the
// frequency roughly within the block; the rotations from block to block set it exactly.
func (v *voice) place(partials []partial, onset mask.Onset) {
	length, nyquistHz := float64(v.stream.Length), float64(v.stream.RateHz)/2
	binsPerHz := (v.ratio - 1) * length / float64(v.stream.RateHz)
	excess := (v.ratio+v.lastRatio)/2 - 1
	for i, p := range partials {
		bins := math.RoundToEven(binsPerHz * p.hz)
		angle := wrap(v.angles[p.peak] + excess*p.advance)
		switch {
		case p.attack == onsetAttack: // the moved partials line up at the onset, as the real ones do
			angle = wrap(-2 * math.Pi * bins * float64(onset.Offset) / length)
		case p.attack == softAttack:
			angle = 0
		case v.ratio == 1:
			angle = ramp.Approach(angle, 0, math.Pi*v.stream.HopSeconds()/settleSeconds)
		}
		for k := p.bands.first; k < p.bands.end; k++ {
			v.angles[k] = angle
		}
		v.moves[i] = move{bins: int(bins)}
		if v.ratio <= 1 || v.ratio*p.hz < nyquistHz {
			sin, cos := math.Sincos(angle)
			v.moves[i].phasor = complex(cos, sin)
		}
	}
}

// reshape gives each partial the level that the envelope has at warp times its frequency. A high
// note can land where the envelope is low, so a voice that would all but vanish gets make-up gain.
func (v *voice) reshape(partials []partial, e *envelope, warp float64) {
	wanted := 1.0
	if warp != 1 {
		before, after := 0.0, 0.0
		for i, p := range partials {
			gain := e.gain(p.hz, warp*p.hz)
			v.moves[i].phasor *= complex(gain, 0)
			before, after = before+p.power, after+gain*gain*p.power
		}
		wanted = min(max(math.Sqrt(leastPowerRatio*before/after), 1), maxMakeUpGain)
	}
	v.makeUpGain = ramp.Approach(v.makeUpGain, wanted, v.makeUpGain*v.stream.HopSeconds()/makeUpSeconds)
	for c := range v.channelGains {
		v.channelGains[c] *= v.makeUpGain
	}
}
