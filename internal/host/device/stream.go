package device

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"github.com/basilar-audio/basilar/internal/host/realtime"
)

const (
	preferredRateHz = 48_000
	// ALSA's plug-ins for sound servers advertise a buffer that the servers cannot keep filled.
	serverBuffer = 30 * time.Millisecond
	// Hosts report nonsense for some devices: JACK gives 25 hours for a client with no latency set.
	maxPlausibleDelay = time.Minute
)

// isServer reports whether the device is one of ALSA's plug-ins for a desktop sound server.
func (d Device) isServer() bool {
	return slices.Contains([]string{"default", "pulse", "pipewire"}, d.Name)
}

// A Request names the devices of a stream. Whatever is left zero takes a default.
type Request struct {
	Host, Input, Output string
	RateHz              int
	Buffer              time.Duration // in each direction; JACK has its own and ignores this
}

// A Route is a pair of devices that a stream can be opened on.
type Route struct {
	Input, Output Device
	// Again asks for the same two devices in a later process, and never for a stand-in.
	Again Request
}

// Find returns the devices that the request names.
func (r Request) Find() (Route, error) {
	all, err := devices()
	if err != nil {
		return Route{}, err
	}
	in, out, err := choose(all, r)
	if err != nil {
		return Route{}, err
	}
	r.Host, r.Input, r.Output = in.Host, lastingName(all, in, recording), lastingName(all, out, playing)
	return Route{in, out, r}, nil
}

// A Stream records and plays in one callback.
type Stream struct {
	RateHz int

	stream        *portaudio.Stream
	throughServer bool
	process       func(out, in []float32)
	calls         int // counted until priming is over
	thread        atomic.Uintptr
	dropouts      atomic.Int64
	delay         atomic.Int64
}

// Open opens a stream with the first channels of each device.
func (r Route) Open(inputs, outputs int) (*Stream, error) {
	if inputs > r.Input.Inputs {
		return nil, fmt.Errorf("the input %q has no channel %d, only %d; see --list", r.Input.Name, inputs, r.Input.Inputs)
	}
	if outputs > r.Output.Outputs {
		return nil, fmt.Errorf("the output %q has no channel %d, only %d; see --list", r.Output.Name, outputs, r.Output.Outputs)
	}
	defer hushStderr()()
	s := &Stream{throughServer: r.Input.isServer() || r.Output.isServer()}
	// FramesPerBuffer stays unset: any fixed size adds that much delay, even the host's own.
	p := portaudio.StreamParameters{
		Input:      r.end(r.Input, inputs, r.Input.info.DefaultLowInputLatency),
		Output:     r.end(r.Output, outputs, r.Output.info.DefaultLowOutputLatency),
		SampleRate: float64(cmp.Or(r.Again.RateHz, preferredRateHz)),
	}
	if r.Again.RateHz == 0 && portaudio.IsFormatSupported(p, s.callback) != nil {
		p.SampleRate = float64(r.Input.RateHz)
	}
	var err error
	if s.stream, err = portaudio.OpenStream(p, s.callback); err != nil {
		return nil, r.explain(err, int(p.SampleRate))
	}
	s.RateHz = int(p.SampleRate)
	return s, nil
}

func (r Route) end(d Device, channels int, advertised time.Duration) portaudio.StreamDeviceParameters {
	if d.isServer() {
		advertised = max(advertised, serverBuffer)
	}
	return portaudio.StreamDeviceParameters{Device: d.info, Channels: channels, Latency: cmp.Or(r.Again.Buffer, advertised)}
}

func (r Route) explain(err error, rateHz int) error {
	pair := fmt.Sprintf("the input %q and output %q", r.Input.Name, r.Output.Name)
	switch {
	case errors.Is(err, portaudio.InvalidSampleRate):
		return fmt.Errorf("%s refuse a rate of %d Hz; try --rate %d", pair, rateHz, r.Output.RateHz)
	case errors.Is(err, portaudio.InvalidChannelCount):
		return fmt.Errorf("%s refuse that many channels; try another --channels", pair)
	case errors.Is(err, portaudio.DeviceUnavailable):
		return fmt.Errorf("%s are busy or unplugged; close the program that holds them, or see --list", pair)
	}
	return fmt.Errorf("%s did not open (%w); check them, and PULSE_SOURCE and PULSE_SINK if set, or see --list", pair, err)
}

// Start has the audio thread call process with any number of interleaved frames. The slices
// are the host's, and process must not keep them.
func (s *Stream) Start(process func(out, in []float32)) error {
	defer hushStderr()()
	s.process = process
	if err := s.stream.Start(); err != nil {
		return fmt.Errorf("the stream did not start (%w); check that the sound server is running", err)
	}
	return nil
}

// Hosts flag the first few callbacks as dropouts while their buffers fill.
const primingCalls = 8

func (s *Stream) callback(in, out []float32, times portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	if s.thread.Load() == 0 {
		s.thread.Store(realtime.ThisThread())
	}
	if s.calls < primingCalls {
		s.calls++
	} else if flags&^portaudio.PrimingOutput != 0 {
		s.dropouts.Add(1)
	}
	s.delay.Store(int64(times.OutputBufferDacTime - times.InputBufferAdcTime))
	s.process(out, in)
}

// Dropouts returns how many times the host has reported lost sound.
func (s *Stream) Dropouts() int64 { return s.dropouts.Load() }

// Delay returns what the host says its buffers add from input to output, or 0 if it does not know.
func (s *Stream) Delay() time.Duration {
	if delay := time.Duration(s.delay.Load()); delay > 0 && delay < maxPlausibleDelay {
		return delay
	}
	return 0
}

// AskForRealTime asks for the highest priority that is safe, and reports whether the audio thread
// now has a real-time one. Call it after the first callback.
func (s *Stream) AskForRealTime() bool {
	realtime.Favour()
	// Through a plug-in, PortAudio spins while it waits for a late server. At real-time priority
	// that keeps the server from running at all.
	return !s.throughServer && realtime.Promote(s.thread.Load())
}
