package pitch

import (
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/mask"
)

const (
	voiceCount = 4
	offDB      = -60 // the lowest level, which means silence
)

// voicePrefix starts the names of a voice's parameters. The first voice is the plain shifter.
func voicePrefix(index int) string {
	if index == 0 {
		return ""
	}
	return fmt.Sprintf("voice%d_", index+1)
}

func parameters() []mask.Parameter {
	all := append(voiceParameters(0, "first", 0),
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
	for i, ordinal := range [voiceCount - 1]string{"second", "third", "fourth"} {
		all = append(all, voiceParameters(i+1, ordinal, offDB)...)
	}
	return all
}

func voiceParameters(index int, ordinal string, levelDB float64) []mask.Parameter {
	prefix := voicePrefix(index)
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
