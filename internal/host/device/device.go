// Package device finds sound devices and opens streams on them, through PortAudio.
//
// PortAudio reads its list of devices once, and cannot be shut down after a JACK server has
// died. So a process starts it once, and calls [Shutdown] at its end; to try again, start another.
package device

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/gordonklaus/portaudio"
	"golang.org/x/sys/unix"
)

// JACK is the name of the host that JACK's clients belong to.
const JACK = "jack"

// A Device is a sound card, a sound server or a JACK client.
type Device struct {
	Host, Name                  string
	Inputs, Outputs             int
	RateHz                      int
	DefaultInput, DefaultOutput bool // within its host

	info *portaudio.DeviceInfo
}

// List returns the devices of every host. It fails unless one can record and one can play.
func List() ([]Device, error) {
	all, err := devices()
	if err != nil {
		return nil, err
	}
	return all, usable(all)
}

func usable(all []Device) error {
	var inputs, outputs int
	for _, d := range all {
		inputs, outputs = inputs+d.Inputs, outputs+d.Outputs
	}
	switch {
	case inputs+outputs == 0:
		return errors.New("no sound device was found; plug one in, or start PipeWire, PulseAudio or JACK")
	case inputs == 0:
		return errors.New("no sound device can record; plug in a microphone or an interface")
	case outputs == 0:
		return errors.New("no sound device can play; plug in headphones or an interface")
	}
	return nil
}

var devices = sync.OnceValues(func() ([]Device, error) {
	defer hushStderr()()
	nameJACKClient()
	if err := portaudio.Initialize(); err != nil {
		return nil, fmt.Errorf("PortAudio did not start (%w); check that the sound server is running", err)
	}
	infos, err := portaudio.Devices()
	if err != nil {
		return nil, fmt.Errorf("listing sound devices: %w", err)
	}
	all := make([]Device, len(infos))
	for i, info := range infos {
		all[i] = Device{
			Host: hostName(info.HostApi), Name: info.Name,
			Inputs: info.MaxInputChannels, Outputs: info.MaxOutputChannels, RateHz: int(info.DefaultSampleRate),
			DefaultInput:  info == info.HostApi.DefaultInputDevice,
			DefaultOutput: info == info.HostApi.DefaultOutputDevice,
			info:          info,
		}
	}
	return all, nil
})

// Shutdown closes every stream and leaves every server. A process must call it before it exits:
// a synchronous JACK server waits many seconds for a client that has vanished. PortAudio blocks
// for ever once a server has died or frozen, so Shutdown gives up after a second.
func Shutdown() {
	defer hushStderr()()
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = portaudio.Terminate() // it fails only if it never started
	}()
	select {
	case <-done:
	case <-time.After(time.Second):
	}
}

// hostName returns a word that is easy to type: "alsa", "jack", "coreaudio".
func hostName(host *portaudio.HostApiInfo) string {
	if host.Type == portaudio.JACK {
		return JACK
	}
	return strings.ToLower(strings.ReplaceAll(host.Name, " ", ""))
}

// hushStderr discards standard error until the returned function is called. ALSA, JACK and
// PortAudio print a hundred lines while they probe, and PortAudio has no hook to stop its own.
func hushStderr() (restore func()) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return func() {}
	}
	defer func() { _ = null.Close() }()
	saved, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return func() {}
	}
	_ = unix.Dup2(int(null.Fd()), unix.Stderr) // at worst the noise shows
	return func() {
		_ = unix.Dup2(saved, unix.Stderr)
		_ = unix.Close(saved)
	}
}
