// Package audioproc runs the sound in a process of its own, started from the same binary.
//
// A garbage collection stalls an audio callback for up to 40 ms, and PortAudio cannot be torn
// down once JACK has died. So the audio process makes no garbage while it plays, and is replaced
// when it stalls. It ends when its parent's pipe closes, however the parent ended.
//
//	parent (Player)                    audio process (Serve)
//	    | -- Options, then commands ------> |
//	    | <-- a greeting, then Status ----- |
//	    | <-- the tap: float32 frames ----- |
//	    | <-- MIDI messages --------------- |
//	    | <-- the virtual microphone's state |
//
// After the first exchange, all that crosses regularly is records of a fixed size.
package audioproc

import (
	"encoding/json"
	"io"
	"strings"
	"time"
	"unsafe"

	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
	"github.com/basilar-audio/basilar/internal/timing"
	"github.com/basilar-audio/basilar/mask"
)

// roleVariable is set in the environment of an audio process.
const roleVariable = "BASILAR_AUDIO_PROCESS"

// The descriptors of the audio process, after the standard three. It reads standard input.
const (
	statusFD = 3 + iota
	tapFD
	midiFD
	microphoneFD
)

// maxChains is how many chains the audio process keeps ready.
const maxChains = 24

// Options says what to open.
type Options struct {
	Device device.Request
	// Channels is how many are processed and played. Zero means two where the output has
	// them, or else as many as InputChannels names.
	Channels int
	// InputChannels are those to listen to, counted from 1: one for all, or one for each.
	InputChannels []int
	// Tap asks for a copy of the sound. See [Listener].
	Tap  bool
	MIDI MIDIOptions
	// VirtualMic takes the place of the devices. Of Device, only the rate then counts here.
	VirtualMic VirtualMicOptions
}

// VirtualMicOptions says whether and how to run the virtual microphone.
type VirtualMicOptions struct {
	On       bool
	Server   string // empty for whichever runs
	AlwaysOn bool   // do not wait for a listener
}

// MIDIOptions says whether and where to listen for MIDI. The ports belong to the audio process
// because they die with the same server.
type MIDIOptions struct {
	On     bool
	Host   string // by default JACK if the sound is on JACK, or else the system's own
	Source string // part of the name of a port to connect to
}

// Format describes a stream that has opened.
type Format struct {
	Input, Output    string
	RateHz, Channels int
	LatencyFrames    int // the engine's
	// Again asks a later process for the same devices and channels.
	Again Options
}

// Status is what the audio process reports, many times a second. Counts run from its start.
type Status struct {
	Callbacks, Frames, Dropouts int64
	Busy                        time.Duration // spent in callbacks
	Times                       timing.Times  // of single callbacks
	CallbackFrames              int64         // the size of the latest
	DeviceDelay                 time.Duration // 0 if unknown

	InputPeak, OutputPeak float64 // since the last report
	Failure               Text    // of an effect, after which the dry sound plays; usually empty
	Sung                  mask.Sung
	RealTime              bool
	// Idle says that no callback is under way, and that its absence is no fault of this process.
	Idle              bool
	MIDISourcePresent bool

	TapLostFrames int64
	RefusedChains int64
	// The Go runtime's counts since the sound started.
	Collections, AllocatedBytes uint64
}

// Text is a short message in a record of fixed size.
type Text [256]byte

func newText(message string) (t Text) {
	copy(t[:], message)
	return t
}

func (t Text) String() string {
	return strings.ToValidUTF8(strings.TrimRight(string(t[:]), "\x00"), "")
}

type request struct {
	Options      Options
	Config       []byte
	Bypass, Mute bool
	Microphone   virtualmic.Choice
}

type greeting struct {
	Format Format
	Error  string
}

type operation int32

const (
	opJSON    operation = iota // Length bytes of JSON follow
	opPrepare                  // Length bytes of TOML follow, for the chain in Slot
	opSet                      // the parameter at Index of the chain in Slot takes Value
	opSwitch
	opBypass
	opMute
	opMIDI
	opChoose // a JSON document follows, with the choice of microphone
)

type command struct {
	Op                  operation
	Slot, Index, Length int32
	Value               float64
	On                  bool
	MIDI                rtmidi.Message
}

// bytesOf returns the memory of records that hold no pointers. Both processes run one binary,
// so they agree on the layout.
func bytesOf[T any](records []T) []byte {
	var record T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(records))), len(records)*int(unsafe.Sizeof(record)))
}

// A wire carries records of one type through a buffer of its own, and so never allocates.
type wire[T any] struct{ buffer [1]T }

func (w *wire[T]) write(to io.Writer, record T) error {
	w.buffer[0] = record
	_, err := to.Write(bytesOf(w.buffer[:]))
	return err
}

func (w *wire[T]) read(from io.Reader) (T, error) {
	_, err := io.ReadFull(from, bytesOf(w.buffer[:]))
	return w.buffer[0], err
}

// writeDocument writes a command, and the document that follows it.
func writeDocument(to io.Writer, c command, document []byte) error {
	c.Length = int32(len(document))
	_, err := to.Write(append(bytesOf([]command{c}), document...))
	return err
}

func readDocument(from io.Reader, c command) ([]byte, error) {
	document := make([]byte, c.Length)
	_, err := io.ReadFull(from, document)
	return document, err
}

func writeJSON(to io.Writer, value any) error {
	document, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return writeDocument(to, command{Op: opJSON}, document)
}

func readJSON(from io.Reader, value any) error {
	c, err := new(wire[command]).read(from)
	if err != nil {
		return err
	}
	document, err := readDocument(from, c)
	if err != nil {
		return err
	}
	return json.Unmarshal(document, value)
}
