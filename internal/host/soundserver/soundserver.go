// Package soundserver says what the virtual microphone needs of a desktop sound server.
// Packages pipewire and pulse provide it.
package soundserver

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// The virtual microphone's name, and what call programs show.
const (
	SourceName        = "basilar_mic"
	SourceDescription = "Basilar"
)

// MaxChannels is the most that the virtual microphone has.
const MaxChannels = 2

// ErrAbsent is the cause when a server's library is not installed, or the server is not running.
var ErrAbsent = errors.New("it is not running")

// A Source is something that the server can record from. The virtual microphone is not listed.
type Source struct {
	Name, Description string
	Channels          int
	Monitor           bool // it carries what a speaker plays
	Derived           bool // it is fed by the virtual microphone, so listening to it would loop
}

// A Graph is what the server holds at one moment.
type Graph struct {
	Sources []Source
	Default string // the name of the default source
	// Listening says that a program records from the virtual microphone. EndedCalls counts the
	// times that the last one left, as two graphs in a row may miss that.
	Listening  bool
	EndedCalls int
}

// A Server is a connection, of which a process has one. One goroutine uses it, but any may ask for its Health.
type Server interface {
	// Changed is ready whenever Graph may have a new answer.
	Changed() <-chan struct{}
	// Graph fails once the server, or the virtual microphone on it, is gone.
	Graph() (Graph, error)
	// Publish makes the virtual microphone. The audio thread will call process with interleaved
	// frames, while something is captured; otherwise a listener gets silence. With alwaysRun
	// that does not wait for a listener.
	Publish(rateHz, channels int, alwaysRun bool, process func(out, in []float32)) error
	// Capture feeds each channel from one of a source's, counted from 0, and from nothing else.
	// An empty name lets go, and drops all sound that is on its way. Call it after each Graph.
	Capture(source string, channels []int)
	Health() Health
	// Close removes the virtual microphone. It may block if the server is frozen.
	Close()
}

// Health is what the audio thread has seen.
type Health struct {
	Delay    time.Duration // that the route adds to the engine's
	Dropouts int64
}

// Signal is a channel that holds one wake-up.
type Signal chan struct{}

// NewSignal returns a signal that is ready.
func NewSignal() Signal {
	s := make(Signal, 1)
	s.Raise()
	return s
}

// Raise never blocks.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// RuntimePath returns where the user's one virtual microphone keeps a file with that extension.
func RuntimePath(extension string) string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_RUNTIME_DIR"), os.TempDir()), fmt.Sprintf("basilar-mic-%d.%s", os.Getuid(), extension))
}
