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
	Config engine.Config
	Preset string // what Config was loaded from
	Edited bool   // a parameter has moved since
	Loads  int    // counts the loads
	Bypass bool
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
	reading  Reading
	watchers []chan struct{}
	declined map[string]time.Duration // by preset: the latency that the user has been told it cannot have
}

// NewDesk starts with the user's own config, which joins the presets under name, or stands in for
// the one of that name. validate must refuse any config that cannot be played.
func NewDesk(name string, own engine.Config, validate func(engine.Config) error, log zerolog.Logger) *Desk {
	d := &Desk{log: log, validate: validate, ownName: name, own: own, state: State{Config: own, Preset: name}}
	d.declined = map[string]time.Duration{}
	d.presets, d.reading = Presets(name), Reading{InputDB: FloorDB, OutputDB: FloorDB}
	return d
}

// Presets returns the names that a desk offers, given that of the user's own config.
func Presets(ownName string) []string {
	if slices.Contains(engine.Presets(), ownName) {
		return engine.Presets()
	}
	return append(engine.Presets(), ownName)
}

// Presets returns the names that Select takes.
func (d *Desk) Presets() []string { return slices.Clone(d.presets) }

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
	d.state = next
	for _, watcher := range d.watchers {
		select {
		case watcher <- struct{}{}:
		default:
		}
	}
	return nil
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

// Select loads a preset by name.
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
		}
		return err
	})
}

func (d *Desk) loadPreset(s *State, name string) error {
	if strings.EqualFold(name, d.ownName) {
		return d.load(s, d.ownName, d.own)
	}
	config, err := engine.Preset(name)
	if err != nil {
		return err
	}
	for control, target := range d.own.MIDI() { // the pedals stay mapped
		if err := config.Set("midi."+control, target); err != nil {
			return err
		}
	}
	return d.load(s, strings.ToLower(strings.TrimSpace(name)), config)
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
	*s = State{Config: config, Preset: name, Loads: s.Loads + 1, Bypass: s.Bypass}
	return nil
}
