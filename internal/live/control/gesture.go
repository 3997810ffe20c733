package control

import (
	"maps"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/engine"
)

// A Gesture is what a performer holds for a moment: a bent wheel, a pressed key. It lies over the
// settings without changing them, so it is never saved, and outlasts a change of preset.
type Gesture struct {
	Key    string
	Value  float64
	Offset bool // it adds to the setting, in place of replacing it
}

// Perform replaces the gestures of one source, such as a wheel. With none, that source is at rest.
func (d *Desk) Perform(source string, gestures ...Gesture) {
	_ = d.change(func(s *State) error {
		if s.gestures = maps.Clone(s.gestures); s.gestures == nil {
			s.gestures = map[string][]Gesture{}
		}
		s.gestures[source] = gestures
		return nil
	})
}

// Sounding returns the config with the gestures over it.
func (s State) Sounding() engine.Config {
	config := s.Config
	for _, source := range slices.Sorted(maps.Keys(s.gestures)) {
		for _, g := range s.gestures[source] {
			p, err := Parameter(g.Key)
			if effect, _, _ := strings.Cut(g.Key, "."); err != nil || !p.Live() || !slices.Contains(config.Chain, effect) {
				continue
			}
			if g.Offset {
				g.Value += config.Number(g.Key)
			}
			if text, err := clampedText(p, g.Value); err == nil {
				_ = config.Set(g.Key, text) // it is in range
			}
		}
	}
	return config
}
