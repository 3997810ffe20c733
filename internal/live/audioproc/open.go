package audioproc

import (
	"cmp"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"time"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/host/soundserver"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
)

const (
	// The collector stays off until the audio process holds this much. Only building a chain
	// allocates, and following a sound server's graph.
	memoryBoundBytes = 512 << 20
	// Between calls nothing can be interrupted, so the virtual microphone then collects this much garbage.
	idleGarbageBytes = 1 << 20
	callRateHz       = 48_000
)

// A stream is a sound device or the virtual microphone.
type stream interface {
	Dropouts() int64
	Delay() time.Duration
	AskForRealTime() bool
}

func (c *child) open(r request) error {
	var config engine.Config
	if err := config.Decode(r.Config); err != nil {
		return err
	}
	c.format.Again = r.Options
	openStream := c.openDevice
	if r.Options.VirtualMic.On {
		openStream = c.openMicrophone
	}
	inputs, start, err := openStream(r)
	if err != nil {
		return err
	}
	e, err := engine.New(config, c.format.RateHz, len(inputs))
	if err == nil && r.Options.MIDI.On {
		err = c.openMIDI(r.Options.MIDI, c.format.Again.Device.Host)
	}
	if err != nil {
		return err
	}
	e.SetBypass(r.Bypass)
	c.chains[0] = newPreparedChain(e.Chain(), config)
	c.callback = newCallback(e, inputs, r.Options.Tap)
	c.callback.mute.Store(r.Mute)
	c.format.Channels, c.format.LatencyFrames = len(inputs), e.Latency()

	runtime.GC()
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(memoryBoundBytes)
	return start()
}

// openDevice returns the input that feeds each channel, and what starts the callbacks.
func (c *child) openDevice(r request) (inputs []int, start func() error, err error) {
	route, err := r.Options.Device.Find()
	if err != nil {
		return nil, nil, err
	}
	if inputs, err = inputsFor(r.Options, route.Input.Inputs, route.Output.Outputs); err != nil {
		return nil, nil, err
	}
	opened, err := route.Open(slices.Max(inputs)+1, len(inputs))
	if err != nil {
		return nil, nil, err
	}
	c.stream, c.format.Again.Device = opened, route.Again
	c.format.Input, c.format.Output, c.format.RateHz = route.Input.Name, route.Output.Name, opened.RateHz
	return inputs, func() error { return opened.Start(c.callback.process) }, nil
}

func (c *child) openMicrophone(r request) (inputs []int, start func() error, err error) {
	o := r.Options
	if inputs, err = inputsFor(o, soundserver.MaxChannels, 1); err != nil {
		return nil, nil, err
	}
	c.format.Output, c.format.RateHz = soundserver.SourceName, cmp.Or(o.Device.RateHz, callRateHz)
	c.microphone, err = virtualmic.Open(virtualmic.Options{
		Server: o.VirtualMic.Server, Choice: r.Microphone, RateHz: c.format.RateHz,
		Inputs: inputs, Lenient: len(o.InputChannels) == 0, AlwaysOn: o.VirtualMic.AlwaysOn,
	})
	if err != nil {
		return nil, nil, err
	}
	c.stream, c.format.Again.VirtualMic.Server = c.microphone, c.microphone.Server
	// The microphone picks the channels itself.
	return []int{0, 1}[:len(inputs)], func() error {
		return c.microphone.Start(c.callback.process, func() { c.callback.forget.Store(true) }, reportStates(os.NewFile(microphoneFD, "microphone")))
	}, nil
}

func reportStates(to io.Writer) func(virtualmic.State) {
	heap := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(heap)
	collectedAt := heap[0].Value.Uint64()
	return func(state virtualmic.State) {
		_ = writeJSON(to, state) // if the parent has gone, the command loop sees that too
		if metrics.Read(heap); !state.Capturing && heap[0].Value.Uint64() > collectedAt+idleGarbageBytes {
			collectedAt = heap[0].Value.Uint64()
			runtime.GC()
		}
	}
}

func (c *child) openMIDI(o MIDIOptions, soundHost string) (err error) {
	host := map[string]string{"darwin": "core", "linux": "alsa"}[runtime.GOOS]
	if soundHost == device.JACK {
		host = "jack"
	}
	host = cmp.Or(o.Host, host)
	if c.midiIn, err = rtmidi.OpenInput(host, "basilar-midi", o.Source); err == nil {
		c.midiOut, err = rtmidi.OpenOutput(host, "basilar-feedback")
	}
	return err
}
