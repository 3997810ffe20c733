package engine

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/basilar-audio/basilar/configs"
	"github.com/basilar-audio/basilar/mask"
)

const (
	defaultLatency = 20 * time.Millisecond
	midiTable      = "midi"
	maxMIDIEntries = 512
)

// A Config says which effects run, and how. Start from [Preset]. It is a value: using the
// methods of a copy leaves the original as it was. A method that fails changes nothing.
type Config struct {
	// Latency is the budget from input to output; zero means 20 ms.
	Latency time.Duration
	// Block is the block length in samples; zero means what the effects ask for.
	Block int
	// Chain names the effects in the order in which they run.
	Chain []string

	// Copies share the maps, so they are replaced and never changed.
	values map[string]value // by key; holds only what differs from the default
	midi   map[string]string
}

// value is a parameter's setting. A Choice has both its index and its name.
type value struct {
	number float64
	text   string
}

// Preset returns a built-in config.
func Preset(name string) (Config, error) {
	c, name := Config{Latency: defaultLatency}, fold(name)
	if !slices.Contains(Presets(), name) {
		return c, unknown("preset", name, Presets())
	}
	data, err := configs.Presets.ReadFile(name + ".toml")
	if err == nil {
		err = c.Decode(data)
	}
	if err != nil {
		return c, fmt.Errorf("preset %s: %w", name, err)
	}
	return c, nil
}

// Presets returns the names of the built-in configs, in alphabetical order.
func Presets() []string {
	files, _ := configs.Presets.ReadDir(".") // an embedded folder always reads
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".toml"))
	}
	return names
}

// Set changes one key, given as a user would type it: Set("pitch.semitones", "-2"),
// Set("latency", "10 ms"), Set("chain", "denoise, pitch"). Letter case does not matter.
func (c *Config) Set(key, text string) error { return c.set(fold(key), text, "") }

// set takes a relative path to start from folder.
func (c *Config) set(key, text, folder string) error {
	next := *c
	var err error
	switch table, name, _ := strings.Cut(key, "."); {
	case key == "latency":
		next.Latency, err = parseLatency(text)
	case key == "block":
		next.Block, err = parseBlock(text)
	case key == "chain":
		next.Chain, err = parseChain(text)
	case table == midiTable && name != "":
		err = next.setMIDI(name, text)
	default:
		err = next.setParameter(key, text, folder)
	}
	if err == nil {
		*c = next
	}
	return err
}

func (c *Config) setParameter(key, text, folder string) error {
	p, err := parameter(key)
	if err != nil {
		return err
	}
	v, err := parseValue(p, text, folder)
	c.values = with(c.values, key, v, defaultValue(p))
	return err
}

func (c *Config) setMIDI(name, text string) error {
	c.midi = with(c.midi, name, strings.TrimSpace(text), "")
	if len(c.midi) > maxMIDIEntries {
		return fmt.Errorf("the [midi] table holds at most %d entries", maxMIDIEntries)
	}
	return checkText(midiTable+"."+name, name+text)
}

// with returns a copy of m in which key has the value v, or is left out if v is absent.
func with[V comparable](m map[string]V, key string, v, absent V) map[string]V {
	changed := map[string]V{}
	maps.Copy(changed, m)
	if changed[key] = v; v == absent {
		delete(changed, key)
	}
	if len(changed) == 0 {
		return nil
	}
	return changed
}

// Parameters returns the declarations of the chain's effects, each named by its key.
func (c Config) Parameters() []mask.Parameter {
	var all []mask.Parameter
	for _, name := range c.Chain {
		if d, err := definition(name); err == nil {
			all = append(all, parameters(d)...)
		}
	}
	return all
}

// Number returns the value of a numeric parameter, or the index of a choice; 0 for any other key.
func (c Config) Number(key string) float64 {
	p, _ := parameter(key)
	return c.value(p).number
}

// Text returns the value of a text or path parameter, or the name of a choice; "" for any other key.
func (c Config) Text(key string) string {
	p, _ := parameter(key)
	return c.value(p).text
}

// MIDI returns the entries of the [midi] table, with keys in lower case. The engine only
// carries them, for a host that listens to MIDI. Setting an entry to "" removes it.
func (c Config) MIDI() map[string]string { return maps.Clone(c.midi) }

// Unused returns the keys that are set away from their defaults to no purpose, because their
// effect is not in the chain.
func (c Config) Unused() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.values)), func(key string) bool {
		effect, _, _ := strings.Cut(key, ".")
		return slices.Contains(c.Chain, effect)
	})
}

// value returns the setting of p, which is named by its key.
func (c Config) value(p mask.Parameter) value {
	if v, ok := c.values[p.Name]; ok {
		return v
	}
	return defaultValue(p)
}

func defaultValue(p mask.Parameter) value {
	if p.Kind == mask.Choice {
		return value{text: p.Choices[0]}
	}
	return value{p.Default, p.DefaultText}
}

// SameChain reports whether the two differ in nothing but live parameters, latency and MIDI,
// so that a [Chain] built for one can serve the other.
func (c Config) SameChain(other Config) bool {
	return c.Block == other.Block && slices.Equal(c.Chain, other.Chain) &&
		!slices.ContainsFunc(c.Parameters(), func(p mask.Parameter) bool {
			return !p.Live() && c.value(p) != other.value(p)
		})
}
