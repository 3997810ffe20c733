package testrig

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// Microphone is the source that stands for a real microphone, once it is plugged in.
const Microphone = "desk.monitor"

// Pulse is a rig with a server that speaks PulseAudio's protocol, and has no hardware.
type Pulse struct {
	*Rig
	Server *Process
	// StartServer starts the server again after the test has ended it.
	StartServer func()
}

// NewPulseAudio starts PulseAudio.
func NewPulseAudio(t *testing.T) *Pulse {
	t.Helper()
	p := &Pulse{Rig: New(t)}
	p.StartServer = func() {
		p.Server = p.Start("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
			"--disable-shm=yes", "--realtime=no", "-L", "module-native-protocol-unix auth-anonymous=1")
		p.awaitServer()
	}
	p.StartServer()
	return p
}

// NewPipeWire starts PipeWire, its session manager and its PulseAudio server.
func NewPipeWire(t *testing.T) *Pulse {
	t.Helper()
	p := &Pulse{Rig: New(t)}
	exists := func(name string) func() bool {
		return func() bool { _, err := os.Stat(p.Path(name)); return err == nil }
	}
	// WirePlumber reads this among its own files, and so leaves the machine's sound cards alone.
	if err := os.MkdirAll(p.Path("wireplumber/main.lua.d"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(p.Path("wireplumber/main.lua.d/60-no-hardware.lua"), []byte(noHardware), 0o600); err != nil {
		t.Fatal(err)
	}
	p.Start("dbus-daemon", "--session", "--nofork", "--address=unix:path="+p.Path("bus"))
	Eventually(t, "D-Bus", exists("bus"))
	p.Start("pipewire")
	Eventually(t, "PipeWire", exists("pipewire-0"))
	p.Start("wireplumber")
	p.StartServer = func() {
		p.Server = p.Start("pipewire-pulse")
		p.awaitServer()
	}
	p.StartServer()
	return p
}

const noHardware = `
alsa_monitor.enable = function() end
v4l2_monitor.enable = function() end
libcamera_monitor.enable = function() end
`

func (p *Pulse) awaitServer() {
	Eventually(p.t, "the sound server", func() bool { _, err := p.Try("pactl", "info"); return err == nil })
}

// PlugIn makes the Microphone, and returns what unplugs it.
func (p *Pulse) PlugIn() (unplug func()) {
	p.t.Helper()
	module := p.Run("pactl", "load-module", "module-null-sink", "sink_name=desk",
		fmt.Sprintf("rate=%d channels=1 channel_map=mono format=float32le norewinds=1", RateHz))
	Eventually(p.t, "the microphone", func() bool { return strings.Contains(p.Sources(), Microphone) })
	return func() { p.Run("pactl", "unload-module", strings.TrimSpace(module)) }
}

// Sources returns the server's list of them.
func (p *Pulse) Sources() string { return p.Run("pactl", "list", "short", "sources") }

// Play starts to play a mono sound into the Microphone.
func (p *Pulse) Play(sound []float64) *Process {
	p.t.Helper()
	return p.Start("paplay", "-d", "desk", "--latency-msec=200", p.save(sound))
}

// AwaitSound waits until a source is louder than -35 dB.
func (p *Pulse) AwaitSound(source string) {
	p.t.Helper()
	Eventually(p.t, "sound on "+source, func() bool { return measure.LevelDB(p.Record(source, 0.4)()) > -35 })
}

// Record starts to record a source. The function that it returns waits for the sound.
func (p *Pulse) Record(source string, seconds float64) (sound func() []float64) {
	p.t.Helper()
	recorder := p.Start("parec", "-d", source, "--format=float32le", fmt.Sprint("--rate=", RateHz), "--channels=1", "--latency-msec=50")
	Eventually(p.t, "the recording to start", func() bool { return recorder.Stdout.String() != "" })
	return func() []float64 {
		p.t.Helper()
		samples := make([]float64, int(seconds*RateHz))
		Eventually(p.t, "the recording", func() bool { return len(recorder.Stdout.String()) >= 4*len(samples) })
		recorder.Stop()
		raw := []byte(recorder.Stdout.String())
		for i := range samples {
			samples[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:])))
		}
		return samples
	}
}
