package pitch

import "math"

// Notes are MIDI numbers: 69 is the A above middle C, and a semitone is 1.

// keys holds each name with its pitch class. Surfaces give choices by index, so these lists only grow at the end.
var keys = []struct {
	name  string
	tonic int
}{
	{"C", 0}, {"C#", 1}, {"D", 2}, {"D#", 3}, {"E", 4}, {"F", 5}, {"F#", 6}, {"G", 7}, {"G#", 8}, {"A", 9}, {"A#", 10}, {"B", 11},
	{"Db", 1}, {"Eb", 3}, {"Gb", 6}, {"Ab", 8}, {"Bb", 10},
}

var scales = []struct {
	name    string
	degrees []int
}{
	{"chromatic", []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}},
	{"major", []int{0, 2, 4, 5, 7, 9, 11}},
	{"minor", []int{0, 2, 3, 5, 7, 8, 10}},
	{"harmonic_minor", []int{0, 2, 3, 5, 7, 8, 11}},
	{"melodic_minor", []int{0, 2, 3, 5, 7, 9, 11}},
	{"major_pentatonic", []int{0, 2, 4, 7, 9}},
	{"minor_pentatonic", []int{0, 3, 5, 7, 10}},
	{"blues", []int{0, 3, 5, 6, 7, 10}},
	{"dorian", []int{0, 2, 3, 5, 7, 9, 10}},
	{"phrygian", []int{0, 1, 3, 5, 7, 8, 10}},
	{"lydian", []int{0, 2, 4, 6, 7, 9, 11}},
	{"mixolydian", []int{0, 2, 4, 5, 7, 9, 10}},
	{"locrian", []int{0, 1, 3, 5, 6, 8, 10}},
}

// A scale has a bit for each pitch class in it, from C up. It is never empty.
type scale uint16

func newScale(keyIndex, scaleIndex int) (s scale) {
	for _, degree := range scales[scaleIndex].degrees {
		s |= 1 << ((keys[keyIndex].tonic + degree) % 12)
	}
	return s
}

func (s scale) holds(note int) bool { return s>>((note%12+12)%12)&1 == 1 }

// step returns the note that lies so many steps of the scale from another.
func (s scale) step(note, steps int) int {
	for direction := max(min(steps, 1), -1); steps != 0; {
		if note += direction; s.holds(note) {
			steps -= direction
		}
	}
	return note
}

func (s scale) nearest(pitch float64) int {
	floor := int(math.Floor(pitch))
	below, above := s.step(floor+1, -1), s.step(floor, 1)
	if pitch-float64(below) <= float64(above)-pitch {
		return below
	}
	return above
}
