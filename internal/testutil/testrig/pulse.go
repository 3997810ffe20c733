package testrig

import (
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/synth"
)

// Pulse is a rig with a server that speaks PulseAudio's protocol, and has no hardware.
type Pulse struct {
	*Rig
	Server *Process
	// StartServer starts the server again after Kill.
	StartServer func()
	helpers     []*Process
}

// NewPulseAudio starts PulseAudio.
func NewPulseAudio(t *testing.T) *Pulse {
	t.Helper()
	p := &Pulse{Rig: New(t)}
	p.StartServer = func() {
		p.Server = p.Start("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes",
			"--realtime=no", "-L", "module-native-protocol-unix auth-anonymous=1", "-L", "module-always-sink")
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
	for name, text := range noHardware {
		if err := os.MkdirAll(filepath.Dir(p.Path(name)), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(p.Path(name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p.Start("dbus-daemon", "--session", "--nofork", "--address=unix:path="+p.Path("bus"))
	Eventually(t, "D-Bus", exists("bus"))
	p.StartServer = func() {
		_ = os.Remove(p.Path("pipewire-0")) // a killed server leaves it
		p.Server = p.Start("pipewire")
		Eventually(t, "PipeWire", exists("pipewire-0"))
		p.helpers = []*Process{p.Start("wireplumber"), p.Start("pipewire-pulse")}
		p.awaitServer()
	}
	p.StartServer()
	return p
}

// WirePlumber reads one of these among its own files, and so leaves the machine's devices alone:
// version 0.4 the first, and 0.5 the second.
var noHardware = map[string]string{
	"wireplumber/main.lua.d/60-no-hardware.lua": `
alsa_monitor.enable = function() end
v4l2_monitor.enable = function() end
libcamera_monitor.enable = function() end
`,
	"wireplumber/wireplumber.conf.d/60-no-hardware.conf": `
wireplumber.profiles = {
  main = {
    hardware.audio = disabled
    hardware.bluetooth = disabled
    hardware.video-capture = disabled
  }
}
`,
}

func (p *Pulse) awaitServer() {
	Eventually(p.t, "the sound server", func() bool { _, err := p.Try("pactl", "info"); return err == nil })
}

// Kill ends the server as a crash would.
func (p *Pulse) Kill() {
	for _, process := range append(p.helpers, p.Server) {
		process.Signal(syscall.SIGKILL)
		process.Wait()
	}
}

// Sources returns the server's list of them.
func (p *Pulse) Sources() string { return p.Run("pactl", "list", "short", "sources") }

// AwaitSource waits until a source is listed.
func (p *Pulse) AwaitSource(name string) {
	p.t.Helper()
	Eventually(p.t, "the source "+name, func() bool { return slices.Contains(strings.Fields(p.Sources()), name) })
}

// A Device is one that a test can unplug.
type Device struct {
	server *Pulse
	module []string
	source string
	index  string
}

// PlugIn makes the device again.
func (d *Device) PlugIn() {
	d.server.t.Helper()
	d.index = strings.TrimSpace(d.server.Run("pactl", append([]string{"load-module"}, d.module...)...))
	d.server.AwaitSource(d.source)
}

// Unplug removes the device.
func (d *Device) Unplug() { d.server.Run("pactl", "unload-module", d.index) }

func layout(channels int) string {
	return fmt.Sprintf("channels=%d channel_map=%s", channels, []string{"mono", "front-left,front-right"}[channels-1])
}

// NewSpeaker makes a sink that plays one or two channels over and over. Its source is NAME.monitor.
func (p *Pulse) NewSpeaker(name string, channels ...[]float64) *Device {
	p.t.Helper()
	d := &Device{server: p, source: name + ".monitor", module: []string{
		"module-null-sink", "sink_name=" + name, layout(len(channels)), fmt.Sprintf("rate=%d format=float32le norewinds=1", RateHz),
	}}
	d.PlugIn()
	p.Loop(name, channels...)
	return d
}

// NewMicrophone makes a source that is no monitor, and hears one or two channels over and over.
func (p *Pulse) NewMicrophone(name string, channels ...[]float64) *Device {
	p.t.Helper()
	room := "room-" + rand.Text()[:6]
	p.NewSpeaker(room, channels...)
	d := &Device{server: p, source: name, module: []string{
		"module-remap-source", "source_name=" + name, "master=" + room + ".monitor", layout(len(channels)), "remix=no",
		"master_" + strings.Fields(layout(len(channels)))[1], "source_properties=device.description=" + name,
	}}
	d.PlugIn()
	return d
}

// Loop plays one or two channels into a sink, over and over for longer than a test lasts.
func (p *Pulse) Loop(sink string, channels ...[]float64) {
	p.t.Helper()
	var data []byte
	for _, sample := range synth.Interleave(channels...) {
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(math.Round(32767*sample))))
	}
	path := p.Path(rand.Text() + ".raw")
	if err := os.WriteFile(path, slices.Repeat(data, 120*RateHz/len(channels[0])), 0o600); err != nil {
		p.t.Fatal(err)
	}
	p.Start("pacat", "-d", sink, "--format=s16le", fmt.Sprint("--rate=", RateHz), fmt.Sprint("--channels=", len(channels)), "--latency-msec=500", path)
}

// A Recorder takes a source in mono, as a call program does.
type Recorder struct{ *Process }

// Record starts to record a source.
func (p *Pulse) Record(source string) *Recorder {
	p.t.Helper()
	r := &Recorder{p.Start("parec", "-d", source, "--format=float32le", fmt.Sprint("--rate=", RateHz), "--channels=1", "--latency-msec=10")}
	r.Next(0.01)
	return r
}

// Next waits for so much more sound, and returns it.
func (r *Recorder) Next(seconds float64) []float64 {
	r.t.Helper()
	from, count := len(r.Stdout.String())/4, int(seconds*RateHz)
	Eventually(r.t, "the source to deliver", func() bool { return len(r.Stdout.String())/4 >= from+count })
	return floats(r.Stdout.String()[4*from:])[:count]
}

// All returns the sound so far.
func (r *Recorder) All() []float64 { return floats(r.Stdout.String()) }

// ClicksSince returns the moments at which samples over half of full scale arrived.
func (r *Recorder) ClicksSince(since time.Time) (moments []time.Time) {
	for i, sample := range r.All() {
		if sample > 0.5 {
			if at := r.Stdout.arrival(4 * i); at.After(since) {
				moments = append(moments, at)
			}
		}
	}
	return moments
}

func floats(raw string) []float64 {
	data, samples := []byte(raw), make([]float64, len(raw)/4)
	for i := range samples {
		samples[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:])))
	}
	return samples
}
