package audioproc

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/host/realtime"
	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
)

const (
	// The callback needs a free processor at once, whatever the other goroutines are doing.
	leastProcessors = 4
	// A server that has died can block any step of the teardown.
	teardownDeadline = 1100 * time.Millisecond
	// The fade, and then what the device's buffer may still hold.
	drainTime = fadeOut + 60*time.Millisecond
)

// Build tells, for --version, whether the runtime will leave the audio thread alone.
func Build() string {
	if realtime.PatchedRuntime {
		return "(real-time Go runtime)"
	}
	return "(stock Go runtime, which interrupts the audio thread; build with make)"
}

// Serve returns at once, unless [Start] started this process: then it plays, and exits.
// A program that calls Start must call Serve first thing.
func Serve() {
	if os.Getenv(roleVariable) == "" {
		return
	}
	// A service manager signals every process of a unit; the parent decides when to fade out.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), leastProcessors))
	realtime.StopPreempting()
	if err := serve(os.Stdin, os.NewFile(statusFD, "status")); err != nil {
		_, _ = fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(commands io.Reader, reports io.Writer) error {
	var r request
	if err := readJSON(commands, &r); err != nil {
		return fmt.Errorf("%s is only for the audio process that live starts: %w", roleVariable, err)
	}
	// Opening hangs on a frozen server, so it runs beside the loop that notices the parent's end.
	c := &child{pumps: pumps{stop: make(chan struct{})}}
	settled := make(chan struct{})
	go func() {
		defer close(settled)
		if err := c.open(r); err != nil {
			_ = writeJSON(reports, greeting{Error: err.Error()}) // if the parent has gone, so has its pipe to us
			return
		}
		_ = writeJSON(reports, greeting{Format: c.format})
		c.startPumps(reports)
	}()

	var line wire[command]
	for order, err := line.read(commands); err == nil; order, err = line.read(commands) {
		<-settled // at once: no command comes before the greeting
		if c.obey(order, commands) != nil {
			break
		}
	}
	time.AfterFunc(teardownDeadline, func() { _ = syscall.Kill(os.Getpid(), syscall.SIGKILL) })
	<-settled
	c.close()
	return nil
}

// child is the state of the audio process.
type child struct {
	format     Format
	stream     stream
	microphone *virtualmic.Microphone // nil on a sound device
	callback   *callback
	chains     [maxChains]preparedChain
	midiIn     *rtmidi.Input
	midiOut    *rtmidi.Output
	pumps
}

type preparedChain struct {
	*engine.Chain
	keys []string
}

func newPreparedChain(chain *engine.Chain, config engine.Config) preparedChain {
	prepared := preparedChain{Chain: chain}
	for _, p := range config.Parameters() {
		prepared.keys = append(prepared.keys, p.Name)
	}
	return prepared
}

// obey carries out one command. Only opPrepare and opChoose allocate.
func (c *child) obey(order command, commands io.Reader) error {
	chain := c.chains[order.Slot]
	switch {
	case order.Op == opPrepare:
		document, err := readDocument(commands, order)
		if err != nil {
			return err
		}
		c.prepare(order.Slot, document)
	case order.Op == opChoose && c.microphone != nil:
		var choice virtualmic.Choice
		if err := readJSON(commands, &choice); err != nil {
			return err
		}
		c.microphone.Choose(choice)
	case order.Op == opSet && chain.Chain != nil:
		return chain.Set(chain.keys[order.Index], order.Value)
	case order.Op == opSwitch && chain.Chain != nil:
		c.callback.engine.Switch(chain.Chain)
	case order.Op == opBypass:
		c.callback.engine.SetBypass(order.On)
	case order.Op == opMute:
		c.callback.mute.Store(order.On)
	case order.Op == opMIDI && c.midiOut != nil:
		c.midiOut.Send(order.MIDI)
	}
	return nil
}

// prepare fills a slot. If it cannot, the slot is left empty and the old chain plays on.
func (c *child) prepare(slot int32, document []byte) {
	var config engine.Config
	var chain *engine.Chain
	err := config.Decode(document)
	if err == nil {
		chain, err = c.callback.engine.Prepare(config)
	}
	if c.chains[slot] = newPreparedChain(chain, config); err != nil {
		c.refusedChains.Add(1)
	}
}

// close fades out, and leaves the servers.
func (c *child) close() {
	if c.callback != nil {
		c.callback.mute.Store(true)
		time.Sleep(drainTime)
	}
	close(c.stop)
	c.running.Wait()
	if c.midiIn != nil {
		c.midiIn.Close()
	}
	if c.midiOut != nil {
		c.midiOut.Close()
	}
	if c.microphone != nil {
		c.microphone.Close()
	} else {
		device.Shutdown()
	}
}
