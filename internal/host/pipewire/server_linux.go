package pipewire

/*
#cgo CFLAGS: -I/usr/include/pipewire-0.3 -I/usr/include/spa-0.2 -D_GNU_SOURCE -Wall
#cgo LDFLAGS: -ldl
#include <stdlib.h>
#include "pipewire.h"
*/
import "C"

import (
	"fmt"
	"slices"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

// the is the process's one connection, which the callbacks from C reach.
var the = &server{graph: newGraph(), changed: soundserver.NewSignal()}

type server struct {
	changed soundserver.Signal
	rateHz  int
	process func(out, in []float32)

	// The loop's thread takes this while it holds the loop's own lock, so never call C with it.
	lock       sync.Mutex
	graph      graph
	listening  bool
	endedCalls int
	lost       error
}

// Connect joins the server. Call it once.
func Connect() (soundserver.Server, error) {
	switch errno := syscall.Errno(-C.basilar_pw_connect()); errno {
	case 0:
	case syscall.ELIBACC:
		return nil, fmt.Errorf("PipeWire: %w, or libpipewire-0.3 is not installed", soundserver.ErrAbsent)
	default:
		return nil, fmt.Errorf("PipeWire: %w (%w)", soundserver.ErrAbsent, errno)
	}
	C.basilar_pw_sync() // the objects
	C.basilar_pw_sync() // and the properties that were then asked for
	return the, nil
}

func (s *server) edit(change func(*graph)) {
	s.lock.Lock()
	defer s.lock.Unlock()
	change(&s.graph)
	_, listening := s.graph.downstream()
	if s.listening && !listening {
		s.endedCalls++
	}
	s.listening = listening
	s.changed.Raise()
}

func (s *server) Changed() <-chan struct{} { return s.changed }

func (s *server) Graph() (soundserver.Graph, error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	return soundserver.Graph{Sources: s.graph.sources(), Default: s.graph.defaultName, Listening: s.listening, EndedCalls: s.endedCalls}, s.lost
}

func (s *server) Publish(rateHz, channels int, alwaysRun bool, process func(out, in []float32)) error {
	s.rateHz, s.process = rateHz, process
	name, description := C.CString(soundserver.SourceName), C.CString(soundserver.SourceDescription)
	defer C.free(unsafe.Pointer(name))
	defer C.free(unsafe.Pointer(description))
	if errno := syscall.Errno(-C.basilar_pw_publish(name, description, C.int(rateHz), C.int(channels), C.bool(!alwaysRun))); errno != 0 {
		return fmt.Errorf("PipeWire refused the virtual microphone (%w); restart it", errno)
	}
	C.basilar_pw_sync()
	return nil
}

func (s *server) Capture(source string, channels []int) {
	capture := uint32(C.basilar_pw_capture_node())
	missing, foreign, linked := s.plan(capture, source, channels)
	if len(missing)+len(foreign) > 0 {
		C.basilar_pw_open_gate(false)
		for _, id := range foreign {
			C.basilar_pw_destroy(C.uint32_t(id))
		}
		for c, l := range missing {
			C.basilar_pw_link(C.int(c), C.uint32_t(l.fromNode), C.uint32_t(l.fromPort), C.uint32_t(l.toPort))
		}
		C.basilar_pw_sync()
		_, _, linked = s.plan(capture, source, channels)
	}
	C.basilar_pw_open_gate(C.bool(linked))
}

// plan returns the links to make, by channel; those that feed the capture node and must go; and whether there are neither.
func (s *server) plan(capture uint32, source string, channels []int) (missing map[int]link, foreign []uint32, linked bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	missing = map[int]link{}
	from, found := s.graph.find(source)
	outputs, inputs := s.graph.portsOf(from, true), s.graph.portsOf(capture, false)
	if found = found && len(inputs) == len(channels) && slices.Max(channels) < len(outputs); found {
		for c, channel := range channels {
			missing[c] = link{from, outputs[channel], capture, inputs[c]}
		}
	}
	for id, l := range s.graph.links {
		if c := slices.Index(inputs, l.toPort); c >= 0 && missing[c] == l {
			delete(missing, c)
		} else if l.toNode == capture {
			foreign = append(foreign, id)
		}
	}
	return missing, foreign, found && len(missing)+len(foreign) == 0
}

func (s *server) Health() soundserver.Health {
	return soundserver.Health{
		Delay:    time.Duration(C.basilar_pw_delay_frames()) * time.Second / time.Duration(s.rateHz),
		Dropouts: int64(C.basilar_pw_dropouts()),
	}
}

func (s *server) Close() { C.basilar_pw_close() }
