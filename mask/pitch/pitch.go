// Package pitch registers the effect "pitch", a polyphonic pitch shifter and harmoniser.
// Package engine imports it; configs reach it by name.
//
// Each block's spectrum is split into one region per partial. A voice moves every region to the
// partial's new frequency, and rotates it so that its phase carries on from the block before.
// For a singer, a tuner finds the note among the partials, and a splicer takes the place of the rotations.
package pitch

import (
	"math"
	"time"

	"github.com/tphakala/simd/c128"

	"github.com/basilar-audio/basilar/mask"
)

func init() {
	mask.Register(mask.Definition{
		Name:       "pitch",
		Help:       "Transposes any sound, chords too, into up to four voices; corrects and harmonises a singer.",
		Parameters: parameters(),
		// Half this block smears low partials together, and a longer hop roughens them.
		// Under a quarter of it the bands fall between the bins, and notes come out wrong.
		Needs: mask.Needs{
			Block: 170 * time.Millisecond, MinBlock: 42 * time.Millisecond, MaxHop: 5 * time.Millisecond, Predict: true, Limit: true,
		},
		New: newShifter,
	})
}

type shifter struct {
	settings mask.Settings
	analysis *analysis
	regions  *regions
	envelope *envelope
	tuner    *tuner
	splicer  *splicer
	voices   [voiceCount]*voice
	source   [][]complex128 // the block as it came
}

func newShifter(stream mask.Stream, settings mask.Settings) (mask.Effect, error) {
	bank, err := newBank(stream)
	if err != nil {
		return nil, err
	}
	analysis := newAnalysis(stream, bank)
	s := &shifter{
		settings: settings,
		analysis: analysis,
		regions:  newRegions(stream, bank),
		envelope: newEnvelope(stream, bank),
		tuner:    &tuner{hopSeconds: stream.HopSeconds(), fundamental: newFundamental(analysis)},
		splicer:  newSplicer(stream),
	}
	for i := range s.voices {
		s.voices[i] = newVoice(stream, bank.Bands(), voicePrefix(i))
	}
	for range stream.Channels {
		s.source = append(s.source, make([]complex128, stream.Length/2+1))
	}
	return s, nil
}

func (s *shifter) Reset() {
	s.analysis.reset()
	s.envelope.reset()
	s.tuner.reset()
	for _, v := range s.voices {
		v.reset()
	}
}

func (s *shifter) Process(block *mask.Block) {
	partials := s.analysis.find(block)
	dry := gainOf(s.settings.Number("dry_db"))
	for c, spectrum := range block.Spectra {
		copy(s.source[c], spectrum)
		if dry == 0 {
			clear(spectrum)
		} else {
			c128.Scale(spectrum, spectrum, complex(dry, 0))
		}
	}

	locked := s.isOneVoice()
	if block.Sung = (mask.Sung{}); locked {
		s.tuner.update(partials, s.settings)
		block.Sung = s.tuner.sung()
	} else {
		s.tuner.reset()
	}

	keep := s.settings.Text("formant") == "keep"
	formantRatio := math.Exp2(s.settings.Number("formant_semitones") / 12)
	if keep || formantRatio != 1 {
		s.envelope.update(partials, s.tuner.voicedHz())
	} else {
		s.envelope.reset()
	}

	for _, v := range s.voices {
		if !v.follow(s.settings, s.tuner) {
			continue
		}
		// A partial takes the level that the envelope has at warp times its frequency.
		warp := 1 / formantRatio
		if keep {
			warp *= v.ratio
		}
		source := s.source
		if v.place(partials); locked {
			v.offsetSeconds = s.splicer.advance(v.offsetSeconds, v.ratio, s.tuner, block.Onset)
			source = s.splicer.shift(source, v.offsetSeconds)
		} else {
			v.rotate(partials, block.Onset)
		}
		v.reshape(partials, s.envelope, warp)
		for i, p := range partials {
			s.regions.add(block.Spectra, source, p.bands, v.moves[i], v.channelGains)
		}
	}
}

// isOneVoice reports whether the user has said so, or asked for something that only one voice can give.
func (s *shifter) isOneVoice() bool {
	needed := s.settings.Text("source") == "voice" || s.settings.Number("correct") > 0
	for _, v := range s.voices {
		needed = needed || v.needsTuner(s.settings)
	}
	return needed
}
