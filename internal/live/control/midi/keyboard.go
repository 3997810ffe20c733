package midi

import (
	"slices"

	"github.com/basilar-audio/basilar/internal/live/control"
)

// What the entry notes can be, besides a list of parameters that take intervals.
const (
	leadNotes    = "lead"    // the singer is corrected to the notes that are held
	harmonyNotes = "harmony" // each note that is held is sung by a further voice
)

var harmonyKeys = []string{"pitch.voice2", "pitch.voice3", "pitch.voice4"}

const (
	noNote = -1
	// A harmony voice that is off sounds at this level while it has a note.
	offDB, harmonyDB = -60, -6
)

// A voice is a parameter that notes play.
type voice struct {
	key  string
	note int // that is held, or noNote
}

// A keyboard follows the notes that are held.
type keyboard struct {
	desk    *control.Desk
	mapping Mapping
	held    [maxData + 1]bool
	voices  []voice // the least lately played first
}

func newKeyboard(desk *control.Desk, mapping Mapping) *keyboard {
	k := &keyboard{desk: desk, mapping: mapping}
	for _, key := range mapping.noteKeys {
		k.voices = append(k.voices, voice{key, noNote})
	}
	return k
}

// press gives a note to the first voice that is free, or else to the one that has been held longest.
// An interval stays when its note ends.
func (k *keyboard) press(note int) error {
	k.held[note] = true
	defer k.perform()
	if len(k.voices) == 0 {
		return nil
	}
	chosen := 0
	for _, key := range k.mapping.noteKeys {
		if i := slices.Index(k.voices, voice{key, noNote}); i >= 0 {
			chosen = i
			break
		}
	}
	key := k.voices[chosen].key
	if k.voices = append(slices.Delete(k.voices, chosen, chosen+1), voice{key, note}); k.mapping.noteMode != "" {
		return nil
	}
	return k.desk.Set(key, float64(note-k.mapping.root))
}

func (k *keyboard) release(note int) {
	k.held[note] = false
	for i := range k.voices {
		if k.voices[i].note == note {
			k.voices[i].note = noNote
		}
	}
	k.perform()
}

func (k *keyboard) releaseAll() {
	*k = *newKeyboard(k.desk, k.mapping)
	k.desk.Perform("notes")
}

func (k *keyboard) perform() {
	var gestures []control.Gesture
	switch k.mapping.noteMode {
	case leadNotes:
		classes := 0
		for note, held := range k.held {
			if held {
				classes |= 1 << (note % 12)
			}
		}
		if classes != 0 {
			gestures = append(gestures, control.Gesture{Key: "pitch.target_notes", Value: float64(classes)})
			if k.desk.State().Config.Number("pitch.correct") == 0 {
				gestures = append(gestures, control.Gesture{Key: "pitch.correct", Value: 1})
			}
		}
	case harmonyNotes:
		for _, v := range k.voices {
			if v.note == noNote {
				continue
			}
			gestures = append(gestures, control.Gesture{Key: v.key + "_note", Value: float64(v.note)})
			if level := v.key + "_level_db"; k.desk.State().Config.Number(level) == offDB {
				gestures = append(gestures, control.Gesture{Key: level, Value: harmonyDB})
			}
		}
	default:
		return
	}
	k.desk.Perform("notes", gestures...)
}
