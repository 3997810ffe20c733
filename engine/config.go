package engine

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/basilar-audio/basilar/configs"
	"github.com/basilar-audio/basilar/mask"
)

const defaultLatency = 20 * time.Millisecond

// A Config says which effects run, and how. Start from [Preset]. It is a value: changing a
// copy leaves the original as it was.
type Config struct {
	// Latency is the budget from input to output; zero means 20 ms.
	Latency time.Duration
	// Block is the block length in samples; zero means what the effects ask for.
	Block int
	// Chain names the effects in the order in which they run.
	Chain []string

	values map[string]value // by key; what is absent has its default
}

// value is a parameter's setting. A Choice has both its index and its name.
type value struct {
	number float64
	text   string
}

// Preset returns a built-in config.
func Preset(name string) (Config, error) {
	c := Config{Latency: defaultLatency}
	data, err := configs.Presets.ReadFile(name + ".toml")
	if err != nil {
		return c, unknown("preset", name, Presets())
	}
	var document map[string]any
	if err := toml.Unmarshal(data, &document); err != nil {
		return c, err
	}
	for key, v := range document {
		table, ok := v.(map[string]any)
		if !ok {
			if err := c.Set(key, strings.Trim(fmt.Sprint(v), "[]")); err != nil {
				return c, err
			}
		}
		for name, v := range table {
			if err := c.Set(key+"."+name, fmt.Sprint(v)); err != nil {
				return c, err
			}
		}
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

// Set changes one key, given as a user would type it: Set("pitch.semitones", "-2").
func (c *Config) Set(key, text string) (err error) {
	switch key {
	case "latency":
		c.Latency, err = time.ParseDuration(text)
		return err
	case "block":
		c.Block, err = strconv.Atoi(text)
		return err
	case "chain":
		c.Chain = strings.Fields(strings.ReplaceAll(text, ",", " "))
		return nil
	}
	p, err := parameter(key)
	if err != nil {
		return err
	}
	v := value{text: text}
	switch p.Kind {
	case mask.Real, mask.Whole:
		if v.number, err = strconv.ParseFloat(text, 64); err != nil || !(v.number >= p.Min && v.number <= p.Max) {
			return fmt.Errorf("%s must be a number from %g to %g, not %q", key, p.Min, p.Max, text)
		}
	case mask.Choice:
		if v.number = float64(slices.Index(p.Choices, text)); v.number < 0 {
			return unknown(key, text, p.Choices)
		}
	case mask.Text, mask.Path:
	}
	values := map[string]value{}
	maps.Copy(values, c.values)
	values[key] = v
	c.values = values
	return nil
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

// value returns the setting of p, which is named by its key.
func (c Config) value(p mask.Parameter) value {
	if v, ok := c.values[p.Name]; ok {
		return v
	}
	if p.Kind == mask.Choice {
		return value{text: p.Choices[0]}
	}
	return value{p.Default, p.DefaultText}
}

// SameChain reports whether the two differ in nothing but live parameters and latency, so that
// a [Chain] built for one can serve the other.
func (c Config) SameChain(other Config) bool {
	return c.Block == other.Block && slices.Equal(c.Chain, other.Chain) &&
		!slices.ContainsFunc(c.Parameters(), func(p mask.Parameter) bool {
			return !p.Live() && c.value(p) != other.value(p)
		})
}
