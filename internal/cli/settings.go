package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/mask"
)

// The stream that --check designs the chain for.
const (
	checkRateHz   = 48_000
	checkChannels = 2
)

// Settings holds the flags that choose a config: a preset, then a file over it, then single keys.
type Settings struct {
	Preset string
	File   string // empty without --config
	// Validate, if set, is a program's own check of what Resolve finds.
	Validate func(engine.Config) error

	// Base, if set, takes the place of the preset.
	Base *engine.Config

	assignments  []string
	latency      string
	check, print bool
	flags        *pflag.FlagSet
}

// AddSettings declares --preset, --config, --set, --latency, --check and --print-config.
func AddSettings(flags *pflag.FlagSet, defaultPreset string) *Settings {
	s := &Settings{flags: flags}
	flags.StringVarP(&s.Preset, "preset", "p", defaultPreset, "start from the preset `NAME`: "+strings.Join(engine.Presets(), ", "))
	flags.StringVarP(&s.File, "config", "c", "", "apply a TOML `FILE` over the preset")
	flags.StringArrayVarP(&s.assignments, "set", "s", nil, "set `KEY=VALUE` over both, such as pitch.semitones=-2; repeatable")
	flags.StringVar(&s.latency, "latency", "", "the `BUDGET` from input to output, such as 10ms (default the config's, or 20ms)")
	flags.BoolVar(&s.check, "check", false, "validate the settings and exit")
	flags.BoolVar(&s.print, "print-config", false, "print the settings in force as TOML and exit")
	Offer(flags, "preset", engine.Presets()...)
	Offer(flags, "latency", "10ms", "20ms", "40ms")
	assignments := []string{"chain="}
	for _, p := range parameters() {
		if len(p.Choices) == 0 {
			assignments = append(assignments, p.Name+"=")
		}
		for _, choice := range p.Choices {
			assignments = append(assignments, p.Name+"="+choice)
		}
	}
	Offer(flags, "set", assignments...)
	return s
}

// parameters returns those of every effect, with its name in front.
func parameters() []mask.Parameter {
	var all engine.Config
	for _, d := range mask.Definitions() {
		all.Chain = append(all.Chain, d.Name)
	}
	return all.Parameters()
}

// Resolve returns the config that the flags ask for. It refuses a --set that can have no effect,
// and warns of such a key in the file. If done, it has answered --check or --print-config, or
// failed, and the command should return err.
func (s *Settings) Resolve(call Call) (config engine.Config, done bool, err error) {
	layers, err := s.layers(s.Preset)
	if err == nil {
		err = s.reportUnused(call, layers)
	}
	if err == nil && s.Validate != nil {
		err = s.Validate(layers.flags)
	}
	if stat, statErr := os.Stat(s.File); statErr == nil && stat.Mode().IsRegular() && stat.Size() == 0 {
		call.Log.Warn().Msgf("%s is empty, so it changes nothing of preset %s", s.File, s.Preset)
	}
	if config = layers.flags; err != nil || !s.check && !s.print {
		return config, err != nil, err
	}
	if _, err := engine.New(config, checkRateHz, checkChannels); err != nil {
		return config, true, err
	}
	if s.print {
		_, err = call.Stdout.Write(config.Encode())
	} else {
		_, err = fmt.Fprintf(call.Stdout, "ok: %s at %v\n", strings.Join(config.Chain, ", then "), config.Latency)
	}
	return config, true, err
}

// Over applies the file, read afresh, and the flags over any preset. It serves a reload, or a
// run through several presets, where keys of absent effects are to be expected.
func (s *Settings) Over(preset string) (engine.Config, error) {
	layers, err := s.layers(preset)
	return layers.flags, err
}

// layers holds the config as it stands after each source.
type layers struct{ preset, file, flags engine.Config }

func (s *Settings) layers(preset string) (l layers, err error) {
	if l.preset, err = engine.Preset(preset); err != nil {
		return l, usageError{err}
	}
	if s.Base != nil {
		l.preset = *s.Base
	}
	if l.file = l.preset; s.flags.Changed("config") {
		if err := l.file.Load(s.File); err != nil {
			return l, err
		}
	}
	l.flags = l.file
	for _, assignment := range s.assignments {
		key, text, ok := strings.Cut(assignment, "=")
		if !ok {
			return l, Usagef("--set takes KEY=VALUE, such as pitch.semitones=-2, not %q", assignment)
		}
		if err := l.flags.Set(key, text); err != nil {
			return l, Usagef("--set: %w", err)
		}
	}
	if s.flags.Changed("latency") {
		if err := l.flags.Set("latency", s.latency); err != nil {
			return l, Usagef("--latency: %w", err)
		}
	}
	return l, nil
}

func (s *Settings) reportUnused(call Call, l layers) error {
	chain := l.flags.Chain
	l.preset.Chain, l.file.Chain = chain, chain
	for _, key := range l.flags.Unused() {
		effect, _, _ := strings.Cut(key, ".")
		problem := fmt.Sprintf("%s has no effect, because the chain is only %s", key, strings.Join(chain, ", "))
		switch {
		case !slices.Contains(l.file.Unused(), key):
			remedy := "--set chain=" + effect
			if slices.Contains(engine.Presets(), effect) {
				remedy = "--preset " + effect
			}
			return Usagef("%s; use %s, or both with --set chain=%s,%s", problem, remedy, strings.Join(chain, ","), effect)
		case !slices.Contains(l.preset.Unused(), key):
			call.Log.Warn().Msgf("%s: %s; name %s in a chain = [...] line at the top", s.File, problem, effect)
		}
	}
	return nil
}
