package main

import (
	"math"
	"time"
	"unsafe"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/plugin/ports"
)

// An instance is one plug-in in a host. Hosts never call it from two threads at once.
type instance struct {
	kind
	ports   []ports.Port
	keys    []string         // of the settings among the ports
	engines []*engine.Engine // for each of ports.LatenciesMs
	playing *engine.Engine
	values  []float64 // of the controls, as the engines have them
	in, out [][]float32
}

// kind is what makes instances alike.
type kind struct{ plugin, rateHz int }

func newInstance(k kind) (*instance, error) {
	plugin := ports.All()[k.plugin]
	config, err := engine.Preset(plugin.Preset)
	if err != nil {
		return nil, err
	}
	i := &instance{
		kind: k, ports: plugin.Ports, values: make([]float64, len(plugin.Ports)),
		in: make([][]float32, 0, plugin.Channels), out: make([][]float32, 0, plugin.Channels),
	}
	for _, port := range plugin.Ports {
		i.keys = append(i.keys, plugin.Preset+"."+port.Name)
	}
	for _, ms := range ports.LatenciesMs {
		config.Latency = time.Duration(ms * float64(time.Millisecond))
		e, err := engine.New(config, k.rateHz, plugin.Channels)
		if err != nil {
			return nil, err
		}
		i.engines = append(i.engines, e)
	}
	return i, nil
}

// restoreDefaults makes a used instance as good as new.
func (i *instance) restoreDefaults() {
	for index, port := range i.ports {
		i.set(index, port.Default)
	}
	i.playing.Reset()
}

func (i *instance) set(index int, value float64) {
	i.values[index] = value
	nearest := 0
	for n, e := range i.engines {
		switch i.ports[index].Role {
		case ports.Setting:
			_ = e.Set(i.keys[index], value) // it is live, and the value is a number
		case ports.Enabled:
			e.SetBypass(value <= 0)
		case ports.LatencyChoice:
			if value*value > ports.LatenciesMs[n]*ports.LatenciesMs[max(n-1, 0)] && value > 0 {
				nearest = n
			}
		case ports.AudioIn, ports.AudioOut, ports.LatencyReport:
		}
	}
	if i.ports[index].Role == ports.LatencyChoice && i.playing != i.engines[nearest] {
		i.playing = i.engines[nearest]
		i.playing.Reset()
	}
}

// run takes where each port is connected. An input that is not is silent, or keeps its value.
func (i *instance) run(connected []*float32, frames int) {
	in, out := i.in, i.out
	var report *float32
	for index, place := range connected[:min(len(connected), len(i.ports))] {
		switch role := i.ports[index].Role; {
		case place == nil:
		case role == ports.AudioIn:
			in = append(in, unsafe.Slice(place, frames))
		case role == ports.AudioOut:
			out = append(out, unsafe.Slice(place, frames))
		case role == ports.LatencyReport:
			report = place
		case float64(*place) != i.values[index] && !math.IsNaN(float64(*place)):
			i.set(index, float64(*place))
		}
	}
	if i.playing.ProcessPlanar(out, in); report != nil {
		*report = float32(i.playing.Latency())
	}
}
