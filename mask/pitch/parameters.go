package pitch

import (
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/mask"
)

const (
	voiceCount   = 4
	offDB        = -60 // the lowest level, which means silence
	restNote     = -1
	maxSemitones = 36 // of all that adds to an interval
)

var ordinals = [voiceCount]string{"first", "second", "third", "fourth"}

// voicePrefix starts the names of a voice's parameters. The first voice is the plain shifter.
func voicePrefix(index int) string {
	if index == 0 {
		return ""
	}
	return fmt.Sprintf("voice%d_", index+1)
}

func parameters() []mask.Parameter {
	all := append(voiceParameters(0, 0),
		mask.Parameter{
			Name: "dry_db", Unit: "dB", Min: offDB, Max: 6, Default: offDB,
			Help: "The level of the unshifted sound, in time with the voices; -60 is off.",
		},
		mask.Parameter{
			Name: "glide_ms", Unit: "ms", Max: 2000, Default: 30, Update: mask.Stepped,
			Help: "The time that a voice takes to reach a new interval.",
		},
		mask.Parameter{
			Name: "formant", Kind: mask.Choice, Choices: []string{"follow", "keep"},
			Help: "Whether the timbre moves with the pitch, or stays so that a voice is still the same person.",
		},
		mask.Parameter{
			Name: "formant_semitones", Unit: "st", Min: -12, Max: 12,
			Help: "A further shift of the timbre alone: down sounds larger, up smaller.",
		},
	)
	for i := 1; i < voiceCount; i++ {
		all = append(all, voiceParameters(i, offDB)...)
	}
	return append(all, singerParameters()...)
}

// singerParameters are those that follow one fundamental.
func singerParameters() []mask.Parameter {
	key := mask.Parameter{Name: "key", Kind: mask.Choice, Help: "The first note of the scale."}
	for _, k := range keys {
		key.Choices = append(key.Choices, k.name)
	}
	mode := mask.Parameter{Name: "scale", Kind: mask.Choice, Help: "The notes that correction aims for, and that steps count."}
	for _, s := range scales {
		mode.Choices = append(mode.Choices, s.name)
	}
	all := []mask.Parameter{
		{
			Name: "source", Kind: mask.Choice, Choices: []string{"any", "voice"},
			Help: "With voice, one fundamental is tracked and its harmonics move as one, which ruins chords; correct, steps and note imply it.",
		},
		key, mode,
		{Name: "correct", Max: 1, Help: "How far to pull the singer onto the scale."},
		{
			Name: "retune_ms", Unit: "ms", Max: 500, Update: mask.Stepped,
			Help: "How slowly correction follows: 0 is the hard effect, and 100 or more keeps the vibrato.",
		},
		{Name: "reference_hz", Unit: "Hz", Min: 400, Max: 480, Default: 440, Help: "The A above middle C."},
		{
			Name: "target_notes", Kind: mask.Whole, Max: 1<<12 - 1,
			Help: "Notes to correct to in place of the scale, as a keyboard sets them: the sum of 1 for C, 2 for C#, 4 for D and so on.",
		},
	}
	for i, ordinal := range ordinals {
		all = append(all,
			mask.Parameter{
				Name: voicePrefix(i) + "steps", Kind: mask.Whole, Min: -14, Max: 14,
				Help: "A further interval of the " + ordinal + " voice, in steps of the scale: in major, 2 is a third up.",
			},
			mask.Parameter{
				Name: voicePrefix(i) + "note", Kind: mask.Whole, Min: restNote, Max: 127,
				Help: "A MIDI note for the " + ordinal + " voice to hold, as a keyboard sets it; 0 follows the singer, and -1 rests.",
			})
	}
	return all
}

func voiceParameters(index int, levelDB float64) []mask.Parameter {
	prefix, ordinal := voicePrefix(index), ordinals[index]
	return []mask.Parameter{
		{
			Name: prefix + "semitones", Unit: "st", Min: -24, Max: 24, Update: mask.Stepped, // it has its own glide
			Help: "The interval of the " + ordinal + " voice; fractions are fine.",
		},
		{
			Name: prefix + "level_db", Unit: "dB", Min: offDB, Max: 6, Default: levelDB,
			Help: "The level of the " + ordinal + " voice; -60 is off.",
		},
		{
			Name: prefix + "pan", Min: -1, Max: 1,
			Help: "The balance of the " + ordinal + " voice in a stereo stream, from -1 (left) to 1 (right).",
		},
	}
}

func gainOf(levelDB float64) float64 {
	if levelDB <= offDB {
		return 0
	}
	return math.Pow(10, levelDB/20)
}
