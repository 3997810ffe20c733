package pitch

import (
	"math"

	"github.com/basilar-audio/basilar/internal/dsp/ramp"
	"github.com/basilar-audio/basilar/mask"
)

const (
	settleSeconds = 0.2 // the longest that a voice at 0 semitones takes to become the input again

	maxMakeUpGain   = 8 // 18 dB, either way
	loudnessSeconds = 0.03
)

// A voice is one transposition of the partials.
type voice struct {
	stream                                                mask.Stream
	intervalName, levelName, panName, stepsName, noteName string

	playing          bool
	semitones        ramp.Linear
	ratio, lastRatio float64
	channelGains     []float64

	// The running loudness of the partials before and after reshaping.
	loudnessBefore, loudnessAfter, makeUpGain float64

	angles        []float64 // how far each band's partial was rotated in the last block
	offsetSeconds float64   // or, with the harmonics locked, how much later the block was read
	moves         []move    // for each partial of this block

	aim   aim
	tuned float64     // semitones that followed from the singer and the aim, in the last block
	slide ramp.Linear // what is left of a jump in those
}

// An aim is the settings that choose a voice's note.
type aim struct{ key, scale, targets, steps, note float64 }

func newVoice(stream mask.Stream, bands int, prefix string) *voice {
	return &voice{
		stream:       stream,
		intervalName: prefix + "semitones", levelName: prefix + "level_db", panName: prefix + "pan",
		stepsName: prefix + "steps", noteName: prefix + "note",
		channelGains: make([]float64, stream.Channels),
		angles:       make([]float64, bands),
		moves:        make([]move, bands),
	}
}

func (v *voice) reset() { v.playing = false }

// needsTuner reports whether the voice's interval depends on what is sung.
func (v *voice) needsTuner(settings mask.Settings) bool {
	return settings.Number(v.levelName) > offDB && (settings.Number(v.stepsName) != 0 || settings.Number(v.noteName) > 0)
}

// follow takes in the settings for this block, and reports whether the voice sounds.
func (v *voice) follow(settings mask.Settings, t *tuner) bool {
	gain := gainOf(settings.Number(v.levelName))
	if gain == 0 || settings.Number(v.noteName) == restNote {
		v.reset()
		return false
	}
	target := settings.Number(v.intervalName)
	if !v.playing {
		v.playing, v.ratio, v.offsetSeconds = true, math.Exp2(target/12), 0
		v.loudnessBefore, v.loudnessAfter, v.makeUpGain = 0, 0, 1
		v.semitones.Jump(target)
		v.slide.Jump(0)
		v.aim = v.aimOf(settings)
		clear(v.angles)
	}
	glideHops := settings.Number("glide_ms") / 1000 / v.stream.HopSeconds()
	v.semitones.Advance(target, glideHops)
	semitones := v.semitones.Value + v.tune(settings, t, glideHops)
	v.lastRatio, v.ratio = v.ratio, math.Exp2(min(max(semitones, -maxSemitones), maxSemitones)/12)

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

func (v *voice) aimOf(s mask.Settings) aim {
	return aim{s.Number("key"), s.Number("scale"), s.Number("target_notes"), s.Number(v.stepsName), s.Number(v.noteName)}
}

// tune returns the interval that follows from the singer. It jumps when the singer does, but glides when the aim changes.
func (v *voice) tune(settings mask.Settings, t *tuner, glideHops float64) float64 {
	aim, tuned := v.aimOf(settings), 0.0
	if t.note != 0 && aim.note > 0 {
		tuned = aim.note - t.pitch
	} else if t.note != 0 {
		tuned = t.correction + t.interval(int(aim.steps))
	}
	if aim != v.aim {
		v.slide.Jump(v.slide.Value + v.tuned - tuned)
	}
	v.slide.Advance(0, glideHops)
	v.aim, v.tuned = aim, tuned
	return tuned + v.slide.Value
}

// place decides the move of each partial. A move is a whole number of bins, so it only sets the
// frequency roughly within the block; the change of phase from block to block sets it exactly.
func (v *voice) place(partials []partial) {
	nyquistHz, binsPerHz := float64(v.stream.RateHz)/2, (v.ratio-1)*float64(v.stream.Length)/float64(v.stream.RateHz)
	for i := range partials {
		hz := partials[i].hz
		v.moves[i] = move{bins: int(math.RoundToEven(binsPerHz * hz)), phasor: 1}
		if v.ratio > 1 && v.ratio*hz >= nyquistHz {
			v.moves[i].phasor = 0
		}
	}
}

// rotate carries each partial's phase on from the block before, on its own.
func (v *voice) rotate(partials []partial, onset mask.Onset) {
	excess, settleStep := (v.ratio+v.lastRatio)/2-1, math.Pi*v.stream.HopSeconds()/settleSeconds
	for i := range partials {
		p, m := &partials[i], &v.moves[i]
		angle := wrap(v.angles[p.peak] + excess*p.advance)
		switch {
		case p.attack == onsetAttack: // the moved partials line up at the onset, as the real ones do
			angle = wrap(-2 * math.Pi * float64(m.bins) * float64(onset.Offset) / float64(v.stream.Length))
		case p.attack == softAttack:
			angle = 0
		case v.ratio == 1:
			angle = ramp.Approach(angle, 0, settleStep)
		}
		for k := p.bands.first; k < p.bands.end; k++ {
			v.angles[k] = angle
		}
		if m.phasor != 0 {
			m.phasor = phasor(angle)
		}
	}
}

// reshape gives each partial the level that the envelope has at warp times its frequency. The
// harmonics then land on other parts of the formants, so make-up gain holds the loudness.
func (v *voice) reshape(partials []partial, e *envelope, warp float64) {
	step, wanted := v.stream.HopSeconds()/loudnessSeconds, 1.0
	if warp != 1 {
		before, after := 0.0, 0.0
		for i := range partials {
			p, m := &partials[i], &v.moves[i]
			gain := e.gain(p.hz, warp*p.hz)
			if before += kWeighting(p.hz) * p.power; m.phasor != 0 {
				after += kWeighting(v.ratio*p.hz) * gain * gain * p.power
			}
			m.phasor *= complex(gain, 0)
		}
		v.loudnessBefore += step * (before - v.loudnessBefore)
		v.loudnessAfter += step * (after - v.loudnessAfter)
		wanted = min(max(math.Sqrt((v.loudnessBefore+silentPower)/(v.loudnessAfter+silentPower)), 1.0/maxMakeUpGain), maxMakeUpGain)
	}
	v.makeUpGain = ramp.Approach(v.makeUpGain, wanted, 2*step*v.makeUpGain)
	for c := range v.channelGains {
		v.channelGains[c] *= v.makeUpGain
	}
}

// kWeighting is about the power response of ITU-R BS.1770: a high-pass at 38 Hz, and 4 dB more treble.
func kWeighting(hz float64) float64 {
	square := hz * hz
	highPass, treble := square/(square+38*38), square*square/(1650*1650*1650*1650)
	return highPass * highPass * (1 + 2.51*treble) / (1 + treble)
}
