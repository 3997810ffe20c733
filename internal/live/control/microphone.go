package control

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// DefaultInput is the name by which a surface asks to follow the system's default microphone.
const DefaultInput = "default"

// A Microphone is a source that the virtual microphone can listen to.
type Microphone struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// Inputs returns what SelectInput takes: the default, and then the reading's microphones.
func (r Reading) Inputs() []Microphone {
	return append([]Microphone{{DefaultInput, "System default"}}, r.Microphones...)
}

// SetMute fades the output to silence, or back.
func (d *Desk) SetMute(on bool) {
	_ = d.change(func(s *State) error { s.Mute = on; return nil })
}

// ToggleMute turns the mute the other way.
func (d *Desk) ToggleMute() {
	_ = d.change(func(s *State) error { s.Mute = !s.Mute; return nil })
}

// SelectInput chooses a microphone by its name, or by a part of its name or description that only it has.
func (d *Desk) SelectInput(text string) error {
	return d.selectInput(func(inputs []Microphone, _ int) (int, error) {
		if i := slices.IndexFunc(inputs, func(m Microphone) bool { return m.Name == text }); i >= 0 {
			return i, nil
		}
		var matches []int
		for i, m := range inputs {
			if strings.Contains(strings.ToLower(m.Name+"\n"+m.Description), strings.ToLower(text)) {
				matches = append(matches, i)
			}
		}
		if len(matches) != 1 {
			return 0, fmt.Errorf("%d microphones are like %q; give a name from --list, or %q", len(matches), text, DefaultInput)
		}
		return matches[0], nil
	})
}

// SelectInputNumber chooses by an index of [Reading.Inputs].
func (d *Desk) SelectInputNumber(index float64) error {
	return d.selectInput(func(inputs []Microphone, _ int) (int, error) {
		if !(index >= 0 && index < float64(len(inputs))) {
			return 0, fmt.Errorf("there is no input number %g; they run from 0 to %d", index, len(inputs)-1)
		}
		return int(index), nil
	})
}

// SelectNextInput chooses the one after the present one.
func (d *Desk) SelectNextInput() error {
	return d.selectInput(func(inputs []Microphone, present int) (int, error) { return (present + 1) % len(inputs), nil })
}

func (d *Desk) selectInput(pick func(inputs []Microphone, present int) (int, error)) error {
	return d.change(func(s *State) error {
		if !d.reading.VirtualMic {
			return errors.New("the input can only change with --virtual-mic; restart with another --input")
		}
		inputs := d.reading.Inputs()
		i, err := pick(inputs, slices.IndexFunc(inputs, func(m Microphone) bool { return m.Name == s.Input }))
		if err == nil {
			s.Input = inputs[i].Name
		}
		return err
	})
}

// RenameInput changes the chosen input's name, unless it has been changed from that one. The
// session calls it with the command line's text, and again with the full name that this stands for.
func (d *Desk) RenameInput(from, to string) {
	_ = d.change(func(s *State) error {
		if s.Input == from {
			s.Input = to
		}
		return nil
	})
}
