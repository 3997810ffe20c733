package audioproc

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
)

const (
	openDeadline  = 15 * time.Second
	writeDeadline = time.Second
	stopDeadline  = teardownDeadline + 100*time.Millisecond
	tapFrames     = 512
	keptOutput    = 16 << 10
)

// A Listener takes what the audio process sends. Each function is called from a goroutine of its own.
type Listener struct {
	// Tap gets frames of 1+Channels samples: the mean of the input, then the output. It must not keep them.
	Tap  func(format Format, frames []float32)
	MIDI func(rtmidi.Message)
}

// A Player is the parent's hold on one audio process. It serves one goroutine.
type Player struct {
	Format Format
	// Reports brings each Status. It is closed when the process has ended.
	Reports <-chan Status
	// Microphone brings the latest state of the virtual microphone.
	Microphone <-chan virtualmic.State

	process  *exec.Cmd
	commands *os.File
	output   tail
	pipes    []*os.File // status, tap, MIDI and microphone
	readers  sync.WaitGroup
	mirror
}

// Start starts an audio process, and returns once the stream
// has opened. Call Stop when done with it.
func Start(ctx context.Context, options Options, settings Settings, listener Listener) (*Player, error) {
	p := &Player{mirror: newMirror(settings)}
	if err := p.spawn(); err != nil {
		return nil, fmt.Errorf("starting the audio process: %w", err)
	}
	if err := p.greet(ctx, request{options, settings.Config.Encode(), settings.Bypass, settings.Mute, settings.Microphone}); err != nil {
		return nil, err
	}
	reports := make(chan Status)
	p.Reports = reports
	p.readers.Go(func() {
		defer close(reports)
		readRecords(p.pipes[0], func(s Status) { reports <- s })
	})
	p.readers.Go(func() { p.readTap(p.pipes[1], listener.Tap) })
	p.readers.Go(func() { readRecords(p.pipes[2], listener.MIDI) })
	states := make(chan virtualmic.State, 1)
	p.Microphone = states
	p.readers.Go(func() {
		for state := new(virtualmic.State); readJSON(p.pipes[3], state) == nil; state = new(virtualmic.State) {
			select {
			case <-states:
			default:
			}
			states <- *state
		}
	})
	return p, nil
}

func (p *Player) spawn() error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	p.process = exec.Command(binary)
	p.process.Env = append(os.Environ(), roleVariable+"=1")
	p.process.Stdout, p.process.Stderr = &p.output, &p.output
	p.process.WaitDelay = 100 * time.Millisecond
	// In a group of its own, it is spared the terminal's signals.
	p.process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}

	var readEnds, writeEnds []*os.File
	for range 5 {
		r, w, err := os.Pipe()
		if err != nil {
			closeAll(append(readEnds, writeEnds...)...)
			return err
		}
		readEnds, writeEnds = append(readEnds, r), append(writeEnds, w)
	}
	p.process.Stdin, p.process.ExtraFiles = readEnds[0], writeEnds[1:]
	p.commands, p.pipes = writeEnds[0], readEnds[1:]
	err = p.process.Start()
	closeAll(readEnds[0])
	closeAll(writeEnds[1:]...)
	if err != nil {
		closeAll(p.commands)
		closeAll(p.pipes...)
	}
	return err
}

// greet sends the request and waits for the answer. If that is no, the process is gone on return.
func (p *Player) greet(ctx context.Context, r request) error {
	opening, cancel := context.WithTimeout(ctx, openDeadline)
	defer cancel()
	spare := context.AfterFunc(opening, func() { _ = p.pipes[0].SetReadDeadline(time.Now()) })
	_ = p.commands.SetWriteDeadline(time.Now().Add(openDeadline)) // a pipe always takes one
	var answer greeting
	err := writeJSON(p.commands, r)
	if err == nil {
		err = readJSON(p.pipes[0], &answer)
	}
	if spare() && err == nil && answer.Error == "" {
		p.Format = answer.Format
		return nil
	}
	ending := p.Stop()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case answer.Error != "":
		return errors.New(answer.Error)
	case opening.Err() != nil:
		return fmt.Errorf("the sound server did not answer within %v; restart it", openDeadline)
	}
	return fmt.Errorf("the audio process ended while it opened the device (%s); see --list for another", ending)
}

func readRecords[T any](from io.Reader, deliver func(T)) {
	var line wire[T]
	for record, err := line.read(from); err == nil; record, err = line.read(from) {
		deliver(record)
	}
}

func (p *Player) readTap(from io.Reader, deliver func(Format, []float32)) {
	width := 1 + p.Format.Channels
	frames := make([]float32, tapFrames*width)
	for {
		n, err := io.ReadFull(from, bytesOf(frames))
		if whole := n / len(bytesOf(frames[:width])); whole > 0 {
			deliver(p.Format, frames[:whole*width])
		}
		if err != nil {
			return
		}
	}
}

// PID returns the identifier of the audio process.
func (p *Player) PID() int { return p.process.Process.Pid }

// SendMIDI sends a message from the port basilar-feedback:out.
func (p *Player) SendMIDI(message rtmidi.Message) error {
	return p.send(bytesOf([]command{{Op: opMIDI, MIDI: message}}))
}

func (p *Player) send(commands []byte) error {
	_ = p.commands.SetWriteDeadline(time.Now().Add(writeDeadline)) // a pipe always takes one
	_, err := p.commands.Write(commands)
	return err
}

// Stop fades the sound out and ends the process, by force after about a second. It returns how
// the process ended, in words.
func (p *Player) Stop() (ending string) {
	closeAll(p.commands)
	defer time.AfterFunc(stopDeadline, func() { _ = p.process.Process.Kill() }).Stop()
	if p.Reports != nil {
		for range p.Reports { // or its sender could not finish
		}
	}
	err := p.process.Wait()
	p.readers.Wait()
	closeAll(p.pipes...)
	if err == nil {
		return "it exited"
	}
	return strings.TrimSuffix(fmt.Sprintf("%v: %s", err, p.output.cause()), ": ")
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close() // a pipe has nothing to flush
	}
}

// tail keeps the end of what the audio process prints, to explain a crash.
type tail struct{ text []byte }

func (t *tail) Write(text []byte) (int, error) {
	t.text = append(t.text, text...)
	t.text = t.text[max(len(t.text)-keptOutput, 0):]
	return len(text), nil
}

// cause returns the line with which Go announced a crash, or else the last.
func (t *tail) cause() string {
	var line []byte
	for line = range bytes.Lines(bytes.TrimSpace(t.text)) {
		if bytes.HasPrefix(line, []byte("panic")) || bytes.HasPrefix(line, []byte("fatal")) || bytes.HasPrefix(line, []byte("SIG")) {
			break
		}
	}
	return string(bytes.TrimSpace(line))
}
