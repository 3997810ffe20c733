// Package virtualmic offers the engine's sound to call programs as a microphone. It carries the
// chosen source or silence, and lets go of that source while nobody listens.
package virtualmic

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/basilar-audio/basilar/internal/host/realtime"
	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

// settleTime lets a burst of the server's events pass as one, and keeps a stream that fails at once from spinning.
const settleTime = 5 * time.Millisecond

// Options say what to open.
type Options struct {
	Server string // as an earlier [Microphone.Server]; empty for whichever runs
	Choice Choice
	RateHz int
	// Inputs holds, for each channel, the source's channel that feeds it, from 0.
	Inputs []int
	// Lenient lets a source with too few channels give its first in their place.
	Lenient bool
	// AlwaysOn keeps the source open with no listener, as a recording needs.
	AlwaysOn bool
}

// State is how the microphone stands.
type State struct {
	Choice      Choice
	Source      soundserver.Source   // zero if there is none
	Problem     string               // why there is none
	Microphones []soundserver.Source // that could be chosen
	Listening   bool
	Capturing   bool   // the source is open
	Lost        string // why the microphone is gone for good; usually empty
}

// A Microphone is the virtual one. A process can open one, once.
type Microphone struct {
	Server string

	options Options
	server  soundserver.Server
	choices chan Choice
	closing chan struct{}
	closed  chan struct{} // nil until it has started

	thread    atomic.Uintptr
	capturing atomic.Bool
	state     State
	calls     int
}

// Open joins the sound server. It refuses a choice that is ambiguous, but waits for one that is absent.
func Open(options Options) (*Microphone, error) {
	server, name, err := connect(options.Server)
	if err != nil {
		return nil, err
	}
	graph, err := server.Graph()
	if err != nil {
		return nil, err
	}
	if _, err := options.Choice.resolve(graph); errors.Is(err, errAmbiguous) {
		return nil, err
	}
	return &Microphone{Server: name, options: options, server: server, choices: make(chan Choice, 1), closing: make(chan struct{})}, nil
}

// Start publishes the microphone. The audio thread calls process. A goroutine calls forget before
// sound that has nothing to do with the last, and report with each new state.
func (m *Microphone) Start(process func(out, in []float32), forget func(), report func(State)) error {
	err := m.server.Publish(m.options.RateHz, len(m.options.Inputs), m.options.AlwaysOn, func(out, in []float32) {
		if m.thread.Load() == 0 {
			m.thread.Store(realtime.ThisThread())
		}
		process(out, in)
	})
	if err != nil {
		return err
	}
	m.closed = make(chan struct{})
	go func() {
		defer close(m.closed)
		for {
			if next := m.follow(forget); !reflect.DeepEqual(next, m.state) {
				m.state = next
				report(next)
			}
			select {
			case <-m.closing:
				return
			case choice := <-m.choices:
				m.options.Choice.Wanted, m.options.Choice.Exact = choice.Wanted, choice.Exact
			case <-m.server.Changed():
				time.Sleep(settleTime)
			}
		}
	}()
	return nil
}

// follow brings what is captured into line with the server's graph.
func (m *Microphone) follow(forget func()) (next State) {
	graph, err := m.server.Graph()
	if err != nil {
		return State{Choice: m.options.Choice, Lost: cmp.Or(m.state.Lost, err.Error())}
	}
	source, err := m.options.Choice.resolve(graph)
	inputs := slices.Clone(m.options.Inputs)
	if highest := slices.Max(inputs); err == nil && highest >= source.Channels {
		if clear(inputs); !m.options.Lenient {
			err = fmt.Errorf("%q has no channel %d, only %d; give another --input-channel", source.Description, highest+1, source.Channels)
		}
	}
	next = State{Choice: m.options.Choice, Source: source, Listening: graph.Listening}
	if err != nil {
		next.Source, next.Problem = soundserver.Source{}, err.Error()
	}
	for _, s := range graph.Sources {
		if isMicrophone(s) || s == source {
			next.Microphones = append(next.Microphones, s)
		}
	}

	capture := err == nil && (graph.Listening || m.options.AlwaysOn)
	if !capture || next.Source.Name != m.state.Source.Name || graph.EndedCalls != m.calls && !m.options.AlwaysOn {
		m.server.Capture("", inputs)
		forget()
	}
	if capture {
		m.server.Capture(source.Name, inputs)
	}
	m.calls, next.Capturing = graph.EndedCalls, capture
	m.capturing.Store(capture)
	return next
}

// Choose changes the source. It serves one goroutine.
func (m *Microphone) Choose(choice Choice) {
	select {
	case <-m.choices:
	default:
	}
	m.choices <- choice
}

// Capturing reports whether callbacks are to be expected.
func (m *Microphone) Capturing() bool { return m.capturing.Load() }

// Dropouts returns how many times sound was lost.
func (m *Microphone) Dropouts() int64 { return m.server.Health().Dropouts }

// Delay returns what the route adds to the engine's delay.
func (m *Microphone) Delay() time.Duration { return m.server.Health().Delay }

// AskForRealTime reports whether the audio thread now has real-time priority. Call it after the first callback.
func (m *Microphone) AskForRealTime() bool {
	realtime.Favour()
	return realtime.Promote(m.thread.Load())
}

// Close removes the microphone. It may block if the server is frozen.
func (m *Microphone) Close() {
	if close(m.closing); m.closed != nil {
		<-m.closed
	}
	m.server.Close()
}

// Sources lists those of the sound server. It takes the place of Open in a process.
func Sources() ([]soundserver.Source, error) {
	server, _, err := connect("")
	if err != nil {
		return nil, err
	}
	defer server.Close()
	graph, err := server.Graph()
	return graph.Sources, err
}
