package control

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/engine"
)

// Pedals choose by number, so these come first, then the user's own config, and then later presets in the order of their coming.
var firstPresets = []string{"denoise", "drop", "harmony", "identity", "octaver", "pitch", "voice"}

// Presets returns the names that a desk offers, given that of the user's own config.
func Presets(ownName string) []string {
	names, ownNumber := slices.Clone(firstPresets), ownName
	if slices.Contains(engine.Presets(), ownName) { // it stands in for that preset
		ownNumber = firstPresets[0]
	}
	for _, name := range append([]string{ownNumber, "tune", "thirds", "disguise"}, engine.Presets()...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Presets returns the names that Select takes.
func (d *Desk) Presets() []string { return slices.Clone(d.presets) }

// Select loads a preset by name, with the edits that it was left with.
func (d *Desk) Select(name string) error {
	return d.change(func(s *State) error { return d.loadPreset(s, name) })
}

// SelectNumber loads the preset at an index of [Desk.Presets].
func (d *Desk) SelectNumber(index float64) error {
	if !(index >= 0 && index < float64(len(d.presets))) {
		return fmt.Errorf("there is no preset number %g; they run from 0 to %d", index, len(d.presets)-1)
	}
	return d.Select(d.presets[int(index)])
}

// SelectNext loads the preset after the present one, or with -1 the one before.
func (d *Desk) SelectNext(direction int) error {
	return d.change(func(s *State) error {
		count := len(d.presets)
		return d.loadPreset(s, d.presets[(slices.Index(d.presets, s.Preset)+direction+count)%count])
	})
}

// Reload replaces the user's own config, and loads it.
func (d *Desk) Reload(own engine.Config) error {
	return d.change(func(s *State) error {
		err := d.load(s, d.ownName, own)
		if err == nil {
			d.own = s.Config
			delete(d.edits, d.ownName)
		}
		return err
	})
}

// Restore loads a config as an edit of a preset.
func (d *Desk) Restore(name string, edited engine.Config) error {
	return d.change(func(s *State) error {
		if err := d.loadPreset(s, name); err != nil || bytes.Equal(s.Config.Encode(), edited.Encode()) {
			return err
		}
		err := d.load(s, s.Preset, edited)
		s.Edited = true
		return err
	})
}

// ResetPreset drops the edits of the present preset.
func (d *Desk) ResetPreset() error {
	return d.change(func(s *State) error {
		delete(d.edits, s.Preset)
		return d.loadPreset(s, s.Preset)
	})
}

func (d *Desk) loadPreset(s *State, name string) (err error) {
	config := d.own
	if strings.EqualFold(name, d.ownName) {
		name = d.ownName
	} else if config, err = engine.Preset(name); err != nil {
		return err
	} else {
		name = strings.ToLower(strings.TrimSpace(name))
	}
	edit, edited := d.edits[name]
	if edited {
		config = edit
	}
	// The pedals stay mapped.
	for control := range config.MIDI() {
		err = cmp.Or(err, config.Set("midi."+control, ""))
	}
	for control, target := range d.own.MIDI() {
		err = cmp.Or(err, config.Set("midi."+control, target))
	}
	if err == nil {
		err = d.load(s, name, config)
	}
	s.Edited = edited
	return err
}

func (d *Desk) load(s *State, name string, config engine.Config) error {
	asked := config.Latency
	config.Latency = s.Config.Latency
	if err := d.validate(config); err != nil {
		return err
	}
	if asked != config.Latency && d.declined[name] != asked {
		d.declined[name] = asked
		d.log.Info().Msgf("%s asks for a latency of %v but runs at %v, which is fixed until a restart", name, asked, config.Latency)
	}
	s.Config, s.Preset, s.Edited, s.Loads = config, name, false, s.Loads+1
	return nil
}
