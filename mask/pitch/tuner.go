package pitch

import (
	"math"

	"github.com/basilar-audio/basilar/mask"
)

const (
	// Once a note has held this long, the singer must come nearer another to leave it: by half the
	// step between them, or on average by half a semitone. So vibrato between two notes stays on one.
	holdSeconds, meanSeconds, hysteresisSemitones = 0.05, 0.1, 0.5
	// After this long with no pitch, the next note owes nothing to the last.
	phraseSeconds = 0.04
)

// A tuner decides which note is meant, and how far to pull the singer towards it.
type tuner struct {
	hopSeconds float64
	*fundamental

	scale            scale
	pitch, meanPitch float64 // as sung
	note             int     // as meant; 0 before the first of a phrase
	heldSeconds      float64
	silentSeconds    float64
	correction       float64 // in semitones
}

func (t *tuner) reset() {
	t.fundamental.reset()
	t.note, t.correction, t.silentSeconds = 0, 0, phraseSeconds
}

func (t *tuner) update(partials []partial, settings mask.Settings) {
	if t.fundamental.update(partials); !t.voiced {
		// Breath and consonants are left alone, but a flicker of doubt within a note must not drop its correction.
		if t.silentSeconds += t.hopSeconds; t.silentSeconds >= phraseSeconds {
			t.note, t.correction = 0, 0
		}
		return
	}
	t.silentSeconds = 0
	t.pitch = 69 + 12*math.Log2(t.hz/settings.Number("reference_hz"))
	t.scale = newScale(int(settings.Number("key")), int(settings.Number("scale")))
	targets := t.scale
	if held := scale(settings.Number("target_notes")); held != 0 {
		targets = held
	}

	t.heldSeconds += t.hopSeconds
	t.meanPitch += min(t.hopSeconds/meanSeconds, 1) * (t.pitch - t.meanPitch)
	if nearest := targets.nearest(t.pitch); nearest != t.note && (t.note == 0 || !targets.holds(t.note) || t.hasLeftFor(nearest)) {
		t.note, t.heldSeconds, t.meanPitch = nearest, 0, t.pitch
	}

	// A slow retune follows the error's mean, and so leaves the vibrato.
	wanted, rate := settings.Number("correct")*(float64(t.note)-t.pitch), 1.0
	if ms := settings.Number("retune_ms"); ms > 0 {
		rate = -math.Expm1(-1000 * t.hopSeconds / ms)
	}
	t.correction += rate * (wanted - t.correction)
}

func (t *tuner) hasLeftFor(other int) bool {
	nearer := func(pitch float64) float64 { return math.Abs(pitch-float64(t.note)) - math.Abs(pitch-float64(other)) }
	step := math.Abs(float64(other - t.note))
	if t.heldSeconds < holdSeconds { // it may be a passing note, but the very middle must not chatter
		return nearer(t.pitch) > min(step*step/12, step/2)
	}
	return nearer(t.pitch) > step/2 || nearer(t.meanPitch) > hysteresisSemitones
}

// interval returns the semitones from the note that is meant to the one so many steps along the scale.
func (t *tuner) interval(steps int) float64 {
	return float64(t.scale.step(t.note, steps) - t.note)
}

func (t *tuner) sung() mask.Sung {
	if t.note == 0 {
		return mask.Sung{Tracking: true}
	}
	return mask.Sung{Tracking: true, Pitch: t.pitch, Target: t.note}
}
