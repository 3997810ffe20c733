//go:build wasip1

// Core is the WebAssembly module of the browser package. web/package/processor.js calls it.
package main

import (
	"math"
	"strconv"
	"unsafe"

	"github.com/basilar-audio/basilar/engine"
)

// quantum is the most frames in one call: the Web Audio API's usual block.
const quantum = 128

type node struct {
	engine  *engine.Engine
	samples []float32   // a quantum for each channel, processed in place
	planes  [][]float32 // of samples
}

var (
	nodes      = map[int32]*node{}
	lastHandle int32
	// text carries a string in either direction.
	text [1024]byte
)

func main() {}

//go:wasmexport text
func textAddress() unsafe.Pointer { return unsafe.Pointer(&text) }

// create takes a preset's name in text. It returns a handle, or minus the length of an error in text.
//
//go:wasmexport create
func create(nameBytes, rateHz, channels int32, latencyMs float64) int32 {
	e, err := newEngine(string(text[:nameBytes]), int(rateHz), int(channels), latencyMs)
	if err != nil {
		return -int32(copy(text[:], err.Error()))
	}
	lastHandle++
	nodes[lastHandle] = &node{e, make([]float32, quantum*channels), make([][]float32, channels)}
	return lastHandle
}

// newEngine keeps the preset's latency if latencyMs is NaN.
func newEngine(preset string, rateHz, channels int, latencyMs float64) (*engine.Engine, error) {
	config, err := engine.Preset(preset)
	if err == nil && !math.IsNaN(latencyMs) {
		err = config.Set("latency", strconv.FormatFloat(latencyMs, 'f', -1, 64)+"ms")
	}
	if err != nil {
		return nil, err
	}
	return engine.New(config, rateHz, channels)
}

//go:wasmexport samples
func samples(handle int32) unsafe.Pointer { return unsafe.Pointer(&nodes[handle].samples[0]) }

//go:wasmexport latency
func latency(handle int32) int32 { return int32(nodes[handle].engine.Latency()) }

// set takes the key of a live parameter in text.
//
//go:wasmexport set
func set(handle, keyBytes int32, value float64) {
	_ = nodes[handle].engine.Set(unsafe.String(&text[0], keyBytes), value) // the keys come from the table, and an AudioParam is finite
}

//go:wasmexport bypass
func bypass(handle int32, on bool) { nodes[handle].engine.SetBypass(on) }

//go:wasmexport process
func process(handle, frames int32) {
	n := nodes[handle]
	for channel := range n.planes {
		n.planes[channel] = n.samples[channel*quantum:][:frames]
	}
	n.engine.ProcessPlanar(n.planes, n.planes)
}

//go:wasmexport free
func free(handle int32) { delete(nodes, handle) }
