package mask

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// A Definition tells the engine how to build an effect.
type Definition struct {
	Name       string // a lower-case letter, then those, digits and _; its place in a chain, and its table in a config
	Help       string // one sentence
	Parameters []Parameter
	Needs      Needs
	// New designs the effect, off the audio thread. Its error should name the setting to change.
	New func(Stream, Settings) (Effect, error)
}

var (
	registerLock sync.RWMutex
	registered   = map[string]Definition{}
	validName    = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	// A config has these at its top level, where an effect's table would collide with them.
	reservedNames = []string{"block", "chain", "latency", "midi"}
)

// Register makes an effect available to configs. Call it from an init function.
// It panics if the definition is malformed, or its name is taken or is one of block, chain, latency and midi.
func Register(d Definition) {
	if err := d.validate(); err != nil {
		panic(fmt.Sprintf("mask: effect %q: %v", d.Name, err))
	}
	registerLock.Lock()
	defer registerLock.Unlock()
	if _, taken := registered[d.Name]; taken {
		panic(fmt.Sprintf("mask: effect %q is registered twice", d.Name))
	}
	registered[d.Name] = d
}

// Definitions returns every registered effect, in order of name.
func Definitions() []Definition {
	registerLock.RLock()
	defer registerLock.RUnlock()
	all := make([]Definition, 0, len(registered))
	for _, name := range slices.Sorted(maps.Keys(registered)) {
		all = append(all, registered[name])
	}
	return all
}

// Lookup returns the registered effect of that name.
func Lookup(name string) (d Definition, found bool) {
	registerLock.RLock()
	defer registerLock.RUnlock()
	d, found = registered[name]
	return d, found
}

// LookupParameter returns the declaration for a key such as "pitch.semitones", named by that key.
func LookupParameter(key string) (p Parameter, found bool) {
	effect, name, _ := strings.Cut(key, ".")
	d, _ := Lookup(effect)
	for _, p := range d.Parameters {
		if p.Name == name {
			p.Name = key
			return p, true
		}
	}
	return Parameter{}, false
}

func (d Definition) validate() error {
	if !validName.MatchString(d.Name) || d.New == nil {
		return fmt.Errorf("it needs a New function and a name that matches %v", validName)
	}
	if slices.Contains(reservedNames, d.Name) {
		return fmt.Errorf("configs use the names %s for themselves; choose another", strings.Join(reservedNames, ", "))
	}
	seen := map[string]bool{}
	for _, p := range d.Parameters {
		switch {
		case !validName.MatchString(p.Name) || seen[p.Name]:
			return fmt.Errorf("parameter %q needs a name of its own that matches %v", p.Name, validName)
		case p.Kind == Choice && len(p.Choices) == 0:
			return fmt.Errorf("parameter %q has no choices", p.Name)
		case !(p.Min <= p.Default && p.Default <= p.Max):
			return fmt.Errorf("the default of parameter %q lies outside its range", p.Name)
		}
		seen[p.Name] = true
	}
	return nil
}
