package mask

import "github.com/basilar-audio/basilar/audlet"

func init() {
	level := Parameter{
		Name: "level_db", Unit: "dB", Min: -120, Max: 0, Default: -45,
		Help: "Keeps what stands above a white noise of this RMS level.",
	}
	Register(Definition{
		Name:       "threshold",
		Help:       "Denoises by keeping the strong cells of the reassigned spectrogram.",
		Parameters: WithBank(level, depthParameter),
		Needs:      attenuatorNeeds,
		New: func(stream Stream, settings Settings) (Effect, error) {
			return newReassignedMask(stream, settings, func() int { return 0 })
		},
	})
	Register(Definition{
		Name: "connectivity",
		Help: "Denoises by keeping the strong cells of the reassigned spectrogram that have strong neighbours.",
		Parameters: WithBank(level, depthParameter, Parameter{
			Name: "neighbours", Kind: Whole, Update: Stepped, Min: 1, Max: 8, Default: 2,
			Help: "How many of the eight cells around must be strong too; a clean tone or click has two.",
		}),
		Needs: attenuatorNeeds,
		New: func(stream Stream, settings Settings) (Effect, error) {
			return newReassignedMask(stream, settings, func() int { return int(settings.Number("neighbours")) })
		},
	})
}

// reassignedMask chooses cells in the sharp picture, and keeps the coefficients that were reassigned to
// them. What one channel keeps all keep, so that the stereo image stays still.
type reassignedMask struct {
	settings                         Settings
	neighbours                       func() int
	channels                         []*audlet.Reassignment
	strong, connected, sources, kept audlet.Region
}

func newReassignedMask(stream Stream, settings Settings, neighbours func() int) (Effect, error) {
	bank, err := NewBank(stream, ChosenDesign(settings))
	if err != nil {
		return nil, err
	}
	s := &reassignedMask{
		settings: settings, neighbours: neighbours,
		strong: bank.NewRegion(nil), connected: bank.NewRegion(nil), sources: bank.NewRegion(nil), kept: bank.NewRegion(nil),
	}
	for range stream.Channels {
		s.channels = append(s.channels, bank.NewReassignment())
	}
	return s, nil
}

func (s *reassignedMask) Process(block *Block) {
	for c, r := range s.channels {
		r.AnalyseSpectrum(block.Spectra[c])
		chosen := r.AboveNoise(s.strong, s.settings.Number("level_db"))
		if neighbours := s.neighbours(); neighbours > 0 {
			chosen = chosen.Connected(s.connected, neighbours)
		}
		if c == 0 {
			r.Sources(s.kept, chosen)
		} else {
			s.keepAlso(r.Sources(s.sources, chosen))
		}
	}
	floor := amplitude(-s.settings.Number("depth_db"))
	for c, r := range s.channels {
		r.Coefficients.Scale(s.kept, 1, floor)
		_ = r.Transform().SynthesiseSpectrum(block.Spectra[c], r.Coefficients) // a painless bank cannot fail
	}
}

func (s *reassignedMask) keepAlso(region audlet.Region) {
	for k, row := range region {
		for n, marked := range row {
			s.kept[k][n] = s.kept[k][n] || marked
		}
	}
}

func (s *reassignedMask) Reset() {}
