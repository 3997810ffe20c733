// Package control holds the one set of settings that every surface moves and shows.
// The surfaces are in the folders below it.
package control

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/mask"
)

// State is the settings at one moment.
type State struct {
	Config       engine.Config
	Preset       string // what Config was loaded from
	Edited       bool   // a parameter has moved since
	Loads        int    // counts the loads
	Bypass, Mute bool
	Input        string // of the virtual microphone: a source's name, or [DefaultInput]

	gestures map[string][]Gesture // by source; copies share it, so it is replaced and never changed
}

// A Desk holds the settings and the latest reading. Any goroutine may use it.
// A method that fails changes nothing.
type Desk struct {
	log      zerolog.Logger
	validate func(engine.Config) error
	ownName  string
	presets  []string

	lock     sync.Mutex
	own      engine.Config // from the command line and the config file
	state    State
	edits    map[string]engine.Config // by preset: how it was left, if it was edited
	reading  Reading
	watchers []chan struct{}
	declined map[string]time.Duration // by preset: the latency that the user has been told it cannot have
}

// NewDesk starts with the user's own config, which joins the presets under name, or stands in for
// the one of that name. validate must refuse any config that cannot be played.
func NewDesk(name string, own engine.Config, validate func(engine.Config) error, log zerolog.Logger) *Desk {
	d := &Desk{log: log, validate: validate, ownName: name, own: own, state: State{Config: own, Preset: name, Input: DefaultInput}}
	d.edits = map[string]engine.Config{}
	d.declined = map[string]time.Duration{}
	d.presets, d.reading = Presets(name), Reading{InputDB: FloorDB, OutputDB: FloorDB}
	return d
}

// State returns the present settings.
func (d *Desk) State() State {
	d.lock.Lock()
	defer d.lock.Unlock()
	return d.state
}

// Watch returns a channel that is ready now, and again whenever the settings have changed.
// A slow watcher misses steps but never the latest state, and holds nobody up.
func (d *Desk) Watch() (changed <-chan struct{}, stop func()) {
	d.lock.Lock()
	defer d.lock.Unlock()
	watcher := make(chan struct{}, 1)
	watcher <- struct{}{}
	d.watchers = append(d.watchers, watcher)
	return watcher, func() {
		d.lock.Lock()
		defer d.lock.Unlock()
		d.watchers = slices.DeleteFunc(d.watchers, func(w chan struct{}) bool { return w == watcher })
	}
}

// change edits a copy of the state under the lock, and keeps it unless the edit fails.
func (d *Desk) change(edit func(*State) error) error {
	d.lock.Lock()
	defer d.lock.Unlock()
	next := d.state
	if err := edit(&next); err != nil {
		return err
	}
	if d.state = next; next.Edited {
		d.edits[next.Preset] = next.Config
	}
	d.notify()
	return nil
}

// Touch wakes the watchers, for a change that the desk does not hold.
func (d *Desk) Touch() { _ = d.change(func(*State) error { return nil }) }

func (d *Desk) notify() {
	for _, watcher := range d.watchers {
		select {
		case watcher <- struct{}{}:
		default:
		}
	}
}

// Set moves a parameter. A value out of range is clamped, and a choice is given by its index.
func (d *Desk) Set(key string, value float64) error {
	return d.edit(key, func(p mask.Parameter, _ float64) (string, error) { return clampedText(p, value) })
}

// SetText sets a parameter as a user would type it.
func (d *Desk) SetText(key, text string) error {
	return d.edit(key, func(p mask.Parameter, _ float64) (string, error) {
		if number, err := strconv.ParseFloat(text, 64); err == nil && (p.Kind == mask.Real || p.Kind == mask.Whole) {
			return clampedText(p, number)
		}
		return text, nil
	})
}

// Nudge moves a parameter by a number of its steps. See [Step].
func (d *Desk) Nudge(key string, steps int) error {
	return d.edit(key, func(p mask.Parameter, now float64) (string, error) {
		return clampedText(p, now+float64(steps)*Step(p))
	})
}

// NextKey moves the key up by a semitone, or with -1 down, round the twelve.
func (d *Desk) NextKey(direction int) error {
	return d.edit("pitch.key", func(p mask.Parameter, now float64) (string, error) {
		semitone := int(now)
		if natural, flat := strings.CutSuffix(p.Choices[semitone], "b"); flat { // these follow the twelve
			semitone = slices.Index(p.Choices, natural) - 1
		}
		return p.Choices[(semitone+direction+12)%12], nil
	})
}

func (d *Desk) edit(key string, newText func(p mask.Parameter, now float64) (string, error)) error {
	p, err := Parameter(key)
	if err != nil {
		return err
	}
	if p.Kind == mask.Path { // or whoever reaches a surface could have us open any file
		return fmt.Errorf("%s names a file, so only the config file or --set can change it", key)
	}
	return d.change(func(s *State) error {
		if effect, _, _ := strings.Cut(key, "."); !slices.Contains(s.Config.Chain, effect) {
			return fmt.Errorf("%s has no effect in %s; choose a preset with %s", key, s.Preset, effect)
		}
		text, err := newText(p, s.Config.Number(key))
		if err != nil {
			return err
		}
		if err := s.Config.Set(key, text); err != nil {
			return err
		}
		if s.Edited = true; p.Live() {
			return nil
		}
		return d.validate(s.Config)
	})
}

// SetBypass lets the dry sound through, or ends that.
func (d *Desk) SetBypass(on bool) {
	_ = d.change(func(s *State) error { s.Bypass = on; return nil })
}

// ToggleBypass turns the bypass the other way.
func (d *Desk) ToggleBypass() {
	_ = d.change(func(s *State) error { s.Bypass = !s.Bypass; return nil })
}
