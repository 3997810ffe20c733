package pulse

/*
#cgo CFLAGS: -Wall
#cgo LDFLAGS: -ldl
#include <stdlib.h>
#include "pulse.h"
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

// the is the process's one connection, which the callbacks from C reach.
var the = &server{changed: soundserver.NewSignal(), fifo: -1}

type server struct {
	changed soundserver.Signal
	process func(out, in []float32)

	lock   sync.Mutex
	listed []record // so far, of the listing that is being waited for

	rateHz, channels int
	fifo             int // the descriptor, once published
	listening        bool
	endedCalls       int
	source           string // that is being captured
	stopSilence      func() // nil unless silence is being written
}

// Connect joins the server, and reports whether it is really PipeWire. Call it once.
func Connect() (s soundserver.Server, isPipeWire bool, err error) {
	if problem := C.basilar_pa_connect(); problem != nil {
		return nil, false, fmt.Errorf("PulseAudio: %w (%s)", soundserver.ErrAbsent, C.GoString(problem))
	}
	about, err := the.list(C.BASILAR_PA_SERVER)
	if err != nil {
		return nil, false, err
	}
	return the, strings.Contains(about[0].detail, "PipeWire"), nil
}

func failure(what string, problem *C.char) error {
	if problem == nil {
		return nil
	}
	return fmt.Errorf("PulseAudio %s (%s)", what, C.GoString(problem))
}

func (s *server) list(kind C.int) (records []record, err error) {
	err = failure("has stopped", C.basilar_pa_list(kind))
	s.lock.Lock()
	defer s.lock.Unlock()
	records, s.listed = s.listed, nil
	return records, err
}

func (s *server) Changed() <-chan struct{} { return s.changed }

func (s *server) Graph() (soundserver.Graph, error) {
	var l listing
	var errs [4]error
	var about []record
	about, errs[0] = s.list(C.BASILAR_PA_SERVER)
	l.sources, errs[1] = s.list(C.BASILAR_PA_SOURCE)
	l.sourceOutputs, errs[2] = s.list(C.BASILAR_PA_SOURCE_OUTPUT)
	l.sinkInputs, errs[3] = s.list(C.BASILAR_PA_SINK_INPUT)
	if err := cmp.Or(errs[:]...); err != nil {
		return soundserver.Graph{}, err
	}
	g, published := l.graph()
	if s.fifo >= 0 && !published {
		return g, errors.New("the virtual microphone was removed")
	}
	if s.listening && !g.Listening {
		s.endedCalls++
	}
	s.listening, g.EndedCalls, g.Default = g.Listening, s.endedCalls, about[0].name
	return g, nil
}

func (s *server) Publish(rateHz, channels int, _ bool, process func(out, in []float32)) error {
	s.rateHz, s.channels, s.process = rateHz, channels, process
	if err := failure("has stopped", C.basilar_pa_connect_audio()); err != nil {
		return err
	}
	path := soundserver.RuntimePath("fifo")
	arguments := fmt.Sprintf(`source_name=%s file="%s" format=float32ne rate=%d channels=%d channel_map=%s source_properties=device.description=%s`,
		soundserver.SourceName, path, rateHz, channels, []string{"mono", "front-left,front-right"}[channels-1], soundserver.SourceDescription)
	// One that a crash left behind is kept if it fits, so that the call stays on it.
	if _, err := os.Lstat(path); err != nil || !s.unloadAllBut(arguments) {
		s.unloadAllBut("")
		_ = os.Remove(path) // a killed server leaves it
		name, text := C.CString("module-pipe-source"), C.CString(arguments)
		defer C.free(unsafe.Pointer(name))
		defer C.free(unsafe.Pointer(text))
		if err := failure("refused module-pipe-source", C.basilar_pa_load_module(name, text)); err != nil {
			return fmt.Errorf("%w; it must run on this machine, and allow modules to be loaded", err)
		}
	}
	fifo, err := syscall.Open(path, syscall.O_RDWR|syscall.O_NONBLOCK|syscall.O_CLOEXEC|syscall.O_NOFOLLOW, 0)
	if err != nil {
		s.unloadAllBut("")
		return fmt.Errorf("%s: %w; PulseAudio must run on this machine, as this user", path, err)
	}
	s.fifo = fifo
	_ = syscall.Fchmod(fifo, 0o600) // the server lets anyone in; in the user's runtime folder that does no harm
	C.basilar_pa_set_fifo(C.int(fifo))
	C.basilar_pa_set_fifo(-1) // which drains it
	return nil
}

// unloadAllBut removes the modules of any virtual microphone, the null sink of release 0.1
// among them. It reports whether it kept one that has these arguments.
func (s *server) unloadAllBut(arguments string) (kept bool) {
	modules, _ := s.list(C.BASILAR_PA_MODULE) // a server that has gone has none
	for _, module := range slices.Backward(modules) {
		words := strings.Fields(module.detail)
		switch {
		case arguments != "" && module.detail == arguments:
			kept = true
		case slices.Contains(words, "source_name="+soundserver.SourceName) || slices.Contains(words, "sink_name=basilar_feed"):
			C.basilar_pa_unload_module(C.uint32_t(module.index))
		}
	}
	return kept
}

func (s *server) Capture(source string, channels []int) {
	if s.stopSilence != nil && (source != "" || !s.listening) {
		s.stopSilence()
		s.stopSilence = nil
	}
	// What nobody reads would wait in the FIFO, and open the next call.
	if s.listening {
		C.basilar_pa_set_fifo(C.int(s.fifo))
	} else {
		C.basilar_pa_set_fifo(-1)
	}
	if source != s.source || source != "" && !C.basilar_pa_capturing() {
		C.basilar_pa_release()
		if s.source = source; source != "" {
			s.record(source, channels)
		}
	}
	if source == "" && s.listening && s.stopSilence == nil {
		s.stopSilence = writeSilence(s.fifo, s.rateHz, s.channels)
	}
}

func (s *server) record(source string, channels []int) {
	var chosen [soundserver.MaxChannels]C.int
	for c, channel := range channels {
		chosen[c] = C.int(channel)
	}
	name := C.CString(source)
	defer C.free(unsafe.Pointer(name))
	C.basilar_pa_capture(name, C.int(s.rateHz), C.int(s.channels), &chosen[0])
}

// Health has no delay: a fragment goes into the FIFO, and on to the caller, as soon as it comes.
func (s *server) Health() soundserver.Health {
	return soundserver.Health{Dropouts: int64(C.basilar_pa_dropouts())}
}

func (s *server) Close() {
	if s.fifo >= 0 {
		s.listening = false
		s.Capture("", nil)
		s.unloadAllBut("")
	}
	C.basilar_pa_close()
}
