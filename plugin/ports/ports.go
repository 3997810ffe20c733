// Package ports lists the plug-ins and their ports, from the effects' declarations. The
// descriptors, the Turtle and the core all follow it.
package ports

import (
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/mask"
)

// LatenciesMs are those that a plug-in offers. An engine for each is built beforehand, as run cannot.
var LatenciesMs = []float64{10, 20, 40}

// A Role is what a port is for.
type Role int

// The roles.
const (
	AudioIn Role = iota
	AudioOut
	Setting       // a parameter of the effect
	LatencyChoice // in milliseconds
	Enabled       // 0 bypasses
	LatencyReport // an output, in frames
)

// A Port is named by its parameter's name. A control has the rest of that too, and the preset's value as its default.
type Port struct {
	Role Role
	mask.Parameter
}

// A Plugin is a preset on a number of channels.
type Plugin struct {
	Preset, Title string
	Channels      int
	Ports         []Port
}

// Name is the end of the plug-in's label and URI: "denoise_mono".
func (p Plugin) Name() string { return p.Preset + "_" + p.Layout() }

// Layout is "mono" or "stereo".
func (p Plugin) Layout() string { return []string{"mono", "stereo"}[p.Channels-1] }

// Hosts store settings by a port's index, so these orders can only grow at the end. A parameter
// that is not named here follows them by itself; name it before the next release.
var order = map[string]string{
	"denoise": "depth_db method latency_ms enabled latency",
	"pitch": `semitones formant formant_semitones level_db pan dry_db glide_ms latency_ms enabled latency
		voice2_semitones voice2_level_db voice2_pan voice3_semitones voice3_level_db voice3_pan
		voice4_semitones voice4_level_db voice4_pan
		source key scale correct retune_ms reference_hz target_notes steps note
		voice2_steps voice2_note voice3_steps voice3_note voice4_steps voice4_note`,
}

// All returns the plug-ins, in the order of their indices.
func All() (all []Plugin) {
	for _, effect := range [][2]string{{"denoise", "Denoise"}, {"pitch", "Pitch Shift"}} {
		for channels, suffixes := range [][]string{{""}, {"_left", "_right"}} {
			p := Plugin{Preset: effect[0], Title: effect[1], Channels: channels + 1}
			for role, side := range []string{AudioIn: "in", AudioOut: "out"} {
				for _, suffix := range suffixes {
					p.Ports = append(p.Ports, Port{Role(role), mask.Parameter{Name: side + suffix}})
				}
			}
			p.Ports = append(p.Ports, Controls(p.Preset)...)
			all = append(all, p)
		}
	}
	return all
}

// Controls returns those of a preset's plug-ins, in order.
func Controls(preset string) []Port {
	config, _ := engine.Preset(preset) // the presets are built in
	controls := []Port{
		{LatencyChoice, mask.Parameter{
			Name: "latency_ms", Unit: "ms", Min: slices.Min(LatenciesMs), Max: slices.Max(LatenciesMs), Default: 1000 * config.Latency.Seconds(),
			Help: "The delay: 10, 20 or 40 ms. A change interrupts the sound for that long.",
		}},
		{Enabled, mask.Parameter{Name: "enabled", Kind: mask.Whole, Max: 1, Default: 1, Help: "Off gives the dry sound, as late."}},
		{LatencyReport, mask.Parameter{Name: "latency", Kind: mask.Whole, Max: slices.Max(LatenciesMs) * engine.MaxRateHz / 1000, Help: "The delay in frames."}},
	}
	for _, p := range config.Parameters() {
		if p.Live() {
			p.Default, p.Name = config.Number(p.Name), strings.TrimPrefix(p.Name, preset+".")
			p.Min, p.Max = p.Range()
			controls = append(controls, Port{Setting, p})
		}
	}
	named := strings.Fields(order[preset])
	place := func(p Port) int {
		if i := slices.Index(named, p.Name); i >= 0 {
			return i
		}
		return len(named)
	}
	slices.SortStableFunc(controls, func(a, b Port) int { return place(a) - place(b) })
	return controls
}
