package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/soundserver"
	"github.com/basilar-audio/basilar/internal/live"
	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	defaultWeb       = "8377"
	tokenVariable    = "BASILAR_WEB_TOKEN" // not a flag, which other users could read
	maxInputChannel  = 256
	leastStatusEvery = 100 * time.Millisecond
)

type flags struct {
	live.Options
	set          *pflag.FlagSet
	settings     *cli.Settings
	list, plain  bool
	statusPeriod time.Duration
}

func defineFlags(set *pflag.FlagSet) *flags {
	f := &flags{set: set, settings: cli.AddSettings(set, "denoise")}
	set.BoolVar(&f.list, "list", false, "list the sound devices and exit")
	live.AddDeviceFlags(set, &f.Player.Device)
	set.IntVar(&f.Player.Channels, "channels", 0, "record and play `N` channels (default: one input, played on two)")
	set.IntSliceVar(&f.Player.InputChannels, "input-channel", nil, "listen to input `N`, counted from 1; or to several, as in 3,4")
	set.BoolVar(&f.Player.VirtualMic.On, "virtual-mic", false, "be a microphone for calls, on PipeWire or PulseAudio, listening to the source that --input names")
	set.StringVar(&f.Record, "record", "", "record the output to a new `FILE`")
	set.BoolVar(&f.Player.MIDI.On, "midi", false, "listen on the MIDI port basilar-midi:in, as a config with a [midi] table does")
	set.StringVar(&f.Player.MIDI.Source, "midi-from", "", "listen to the MIDI port whose name contains `TEXT`, whenever it is plugged in")
	set.StringVar(&f.Player.MIDI.Host, "midi-host", "", "MIDI system `NAME`: alsa, jack or core (default: that of the sound)")
	set.StringVar(&f.OSC, "osc", "", "listen for OSC on UDP `[HOST:]PORT`; the host defaults to loopback")
	set.StringVar(&f.OSCFeedback, "osc-feedback", "", "send every change as OSC to `[HOST:]PORT`")
	set.StringVar(&f.Web, "web", "", "serve the page on `[HOST:]PORT`; beyond loopback it takes a token, random or $"+tokenVariable)
	set.Lookup("web").NoOptDefVal = defaultWeb
	set.BoolVar(&f.plain, "plain", false, "log lines even on a terminal, in place of the screen")
	set.DurationVar(&f.statusPeriod, "status-every", time.Minute, "the `TIME` between status lines when there is no screen; 0 for none")
	return f
}

// check refuses what cannot work, and completes the addresses.
func (f *flags) check(args []string) error {
	if len(args) == 1 && f.Web == defaultWeb { // pflag takes an optional value only after "="
		f.Web, args = args[0], nil
	}
	p := &f.Player
	p.MIDI.On = p.MIDI.On || p.MIDI.Source != "" || p.MIDI.Host != ""
	f.WebToken = os.Getenv(tokenVariable)
	channels := max(p.Channels, len(p.InputChannels))
	switch {
	case len(args) > 0:
		return cli.Usagef("%q is not a flag; to process a file, use basilar-render", args[0])
	case f.set.Changed("channels") && p.Channels < 1 || channels > engine.MaxChannels:
		return cli.Usagef("--channels and --input-channel take 1 to %d channels", engine.MaxChannels)
	case slices.ContainsFunc(p.InputChannels, func(c int) bool { return c < 1 || c > maxInputChannel }):
		return cli.Usagef("--input-channel counts from 1 to %d", maxInputChannel)
	case p.VirtualMic.On && (p.Device.Host != "" || p.Device.Output != ""):
		return cli.Usagef("--virtual-mic is the output, on PulseAudio or PipeWire; leave out --host and --output")
	case p.VirtualMic.On && channels > soundserver.MaxChannels:
		return cli.Usagef("--virtual-mic has one or two channels")
	case f.statusPeriod != 0 && f.statusPeriod < leastStatusEvery:
		return cli.Usagef("--status-every takes 0, or at least %v", leastStatusEvery)
	}
	if err := live.CheckDeviceFlags(p.Device); err != nil {
		return err
	}
	for name, address := range map[string]*string{"osc": &f.OSC, "osc-feedback": &f.OSCFeedback, "web": &f.Web} {
		var err error
		if f.set.Changed(name) {
			if *address, err = control.Address(*address); err != nil {
				return cli.Usagef("--%s: %w", name, err)
			}
		}
	}
	return nil
}

// resolveConfig fills in the config. If done, the command should return err.
func (f *flags) resolveConfig(call cli.Call) (done bool, err error) {
	f.Name, f.File = strings.ToLower(strings.TrimSpace(f.settings.Preset)), f.settings.File
	if f.File != "" {
		f.Name = filepath.Base(f.File)
	}
	f.Reread = func() (engine.Config, error) { return f.settings.Over(f.settings.Preset) }
	f.settings.Validate = func(config engine.Config) error { return live.CheckMIDI(f.Name, config) }
	if f.Player.VirtualMic.On {
		f.recall(call)
	}
	f.Config, done, err = f.settings.Resolve(call)
	if f.settings.Base != nil && !done {
		f.resume()
	}
	f.Player.MIDI.On = f.Player.MIDI.On || len(f.Config.MIDI()) > 0 && !f.set.Changed("midi")
	return done, err
}

// recall takes from the last run what no flag overrides.
func (f *flags) recall(call cli.Call) {
	device := &f.Player.Device
	device.Input = cmp.Or(device.Input, os.Getenv("PULSE_SOURCE"))
	f.SavePath = live.SavedPath()
	if f.Saved = live.LoadSaved(f.SavePath, call.Log); f.Saved == nil {
		return
	}
	if !f.set.Changed("input-channel") && !f.set.Changed("channels") && (device.Input == "" || device.Input == f.Saved.Input) {
		f.Player.InputChannels = f.Saved.InputChannels
	}
	if f.set.Changed("preset") || f.set.Changed("config") {
		f.Saved.Preset = ""
	} else {
		f.Name, f.settings.Base = f.Saved.Preset, &f.Saved.Config
	}
}

// resume makes the recalled config, with the flags over it, an edit of its preset, so that a reset undoes it.
func (f *flags) resume() {
	f.Saved.Config = f.Config
	preset, err := engine.Preset(f.Name)
	if err == nil && len(f.Config.MIDI()) == 0 {
		preset.Latency = f.Config.Latency
		f.Config = preset
	}
}
