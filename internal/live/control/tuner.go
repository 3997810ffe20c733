package control

import (
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/mask"
)

// A Tuner is what is being sung. It is zero while nobody sings.
type Tuner struct {
	Note   string  `json:"note"`  // the nearest: "F#3"
	Cents  float64 `json:"cents"` // above that
	Target string  `json:"target"`
}

// NewTuner puts the engine's reading into words.
func NewTuner(sung mask.Sung) Tuner {
	if sung.Target == 0 || sung.Pitch == 0 {
		return Tuner{}
	}
	nearest := math.Round(sung.Pitch)
	return Tuner{noteName(int(nearest)), 100 * (sung.Pitch - nearest), noteName(sung.Target)}
}

func noteName(note int) string {
	return fmt.Sprint([]string{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"}[note%12], note/12-1)
}
