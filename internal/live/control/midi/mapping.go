// Package midi moves the desk by MIDI messages, as a config's [midi] table directs.
package midi

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/mask"
)

const (
	maxData  = 127
	channels = 16
	middleC  = 60
	unmapped = "off"
)

// defaults hold for each entry that a table does not name.
var defaults = map[string]string{
	"cc1":   control.DepthKey,
	"cc11":  control.IntervalKey + " 0 12",
	"cc64":  "bypass",
	"bend":  control.IntervalKey + " -2 2",
	"notes": control.IntervalKey,
}

// An action is what a switch does.
type action string

const (
	holdBypass     action = "bypass"
	toggleBypass   action = "bypass toggle"
	nextPreset     action = "preset next"
	previousPreset action = "preset previous"
	resetPreset    action = "preset reset"
	holdMute       action = "mute"
	toggleMute     action = "mute toggle"
	nextInput      action = "input next"
	listeningLamp  action = "listening" // does nothing but light up
)

var actions = []action{holdBypass, toggleBypass, holdMute, toggleMute, nextPreset, previousPreset, resetPreset, nextInput, listeningLamp}

// A sweep spreads a controller's travel over part of a parameter's range, in either direction.
type sweep struct {
	key       string
	low, high float64
	offset    bool // it adds to the setting, which stays as it is
}

func (s sweep) at(position float64) float64    { return s.low + position*(s.high-s.low) }
func (s sweep) position(value float64) float64 { return min(max((value-s.low)/(s.high-s.low), 0), 1) }

// A Mapping is a [midi] table, checked.
type Mapping struct {
	channel  int // from 1; 0 means all
	sweeps   map[byte]sweep
	switches map[byte]action
	bend     *sweep
	noteKeys []string
	noteMode string // empty if notes are intervals
	root     int
	programs map[byte]string
}

// Parse checks a [midi] table. With no program entries, programs count through presets from 0.
func Parse(table map[string]string, presets []string) (Mapping, error) {
	m := Mapping{sweeps: map[byte]sweep{}, switches: map[byte]action{}, programs: map[byte]string{}, root: middleC}
	for _, name := range slices.Sorted(maps.Keys(table)) {
		if err := m.add(name, table[name], presets); err != nil {
			return Mapping{}, fmt.Errorf("midi.%s = %q: %w", name, table[name], err)
		}
	}
	for name, target := range defaults {
		if _, named := table[name]; !named {
			_ = m.add(name, target, presets) // a default whose effect is not built in is left out
		}
	}
	if len(m.programs) == 0 {
		for i, name := range presets {
			m.programs[byte(i)] = name
		}
	}
	return m, nil
}

func (m *Mapping) add(name, target string, presets []string) (err error) {
	words := strings.Fields(strings.ToLower(target))
	kind := strings.TrimRight(name, "0123456789")
	number, numberErr := whole(name[len(kind):], 0, maxData)
	if kind != "cc" && kind != "program" && !slices.Contains([]string{"channel", "root", "bend", "notes"}, name) {
		return errors.New("the entries are cc0 to cc127, program0 to program127, bend, notes, root and channel")
	}
	switch phrase := strings.Join(words, " "); {
	case name == "channel":
		m.channel, err = whole(phrase, 1, channels)
	case name == "root":
		m.root, err = whole(phrase, 0, maxData)
	case name != "bend" && name != "notes" && numberErr != nil:
		err = fmt.Errorf("after %s, %w", kind, numberErr)
	case phrase == unmapped:
	case name == "bend":
		var s sweep
		if s, err = parseSweep(words); err == nil {
			m.bend = &s
		}
	case name == "notes":
		err = m.addNotes(strings.Fields(strings.ReplaceAll(phrase, ",", " ")))
	case kind == "program":
		err = m.addProgram(byte(number), target, presets)
	case slices.Contains(actions, action(phrase)):
		m.switches[byte(number)] = action(phrase)
	default:
		var s sweep
		if s, err = parseSweep(words); err == nil {
			m.sweeps[byte(number)] = s
		}
	}
	return err
}

func (m *Mapping) addNotes(keys []string) error {
	if len(keys) == 1 && (keys[0] == leadNotes || keys[0] == harmonyNotes) {
		if m.noteMode = keys[0]; m.noteMode == harmonyNotes {
			m.noteKeys = harmonyKeys
		}
		return nil
	}
	for _, key := range keys {
		if _, err := numericParameter(key); err != nil {
			return err
		}
	}
	m.noteKeys = keys
	return nil
}

func (m *Mapping) addProgram(number byte, name string, presets []string) error {
	i := slices.IndexFunc(presets, func(preset string) bool { return strings.EqualFold(preset, name) })
	if i < 0 {
		return fmt.Errorf("name a preset: %s", strings.Join(presets, ", "))
	}
	m.programs[number] = presets[i]
	return nil
}

// parseSweep reads "KEY", for the parameter's whole range, "KEY LOW HIGH", or "KEY LOW HIGH offset".
func parseSweep(words []string) (sweep, error) {
	offset := len(words) == 4 && words[3] == "offset"
	if offset {
		words = words[:3]
	}
	if len(words) != 1 && len(words) != 3 {
		return sweep{}, fmt.Errorf(`write "KEY", "KEY LOW HIGH" or "KEY LOW HIGH offset"; a switch can also be one of %q`, actions)
	}
	p, err := numericParameter(words[0])
	if err != nil {
		return sweep{}, err
	}
	low, high := p.Range()
	if offset {
		low, high = low-high, high-low
	}
	ends := []float64{low, high}
	for i, word := range words[1:] {
		if ends[i], err = strconv.ParseFloat(word, 64); err != nil || math.IsNaN(ends[i]) || ends[i] < low || ends[i] > high {
			return sweep{}, fmt.Errorf("%s runs from %g to %g, so it cannot reach %s", p.Name, low, high, word)
		}
	}
	if ends[0] == ends[1] {
		return sweep{}, errors.New("the two ends must differ")
	}
	return sweep{p.Name, ends[0], ends[1], offset}, nil
}

func numericParameter(key string) (mask.Parameter, error) {
	p, err := control.Parameter(key)
	if err == nil && !control.Numeric(p) {
		err = fmt.Errorf("%s takes text, which MIDI cannot send", key)
	}
	return p, err
}

func whole(text string, low, high int) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil || number < low || number > high {
		return 0, fmt.Errorf("give a whole number from %d to %d", low, high)
	}
	return number, nil
}
