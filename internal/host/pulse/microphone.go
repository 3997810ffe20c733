package pulse

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// SourceName is the name of the virtual microphone. Call programs show it as "Basilar".
const SourceName = "basilar_mic"

// We play into a null sink. Call programs hide monitors, so its monitor is remapped to a source.
const sinkName = "basilar_feed"

// A Microphone is the right to run the virtual microphone, which one process has at a time.
type Microphone struct {
	lock   *os.File
	wanted string
	// Source is what is recorded from, once Ensure has found it.
	Source Source
}

// Claim takes the right. wanted is a part of the name or description of the real microphone;
// without it, PULSE_SOURCE or the server's default is taken.
func Claim(wanted string) (*Microphone, error) {
	path := filepath.Join(cmp.Or(os.Getenv("XDG_RUNTIME_DIR"), os.TempDir()), fmt.Sprintf("basilar-mic-%d.lock", os.Getuid()))
	lock, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, fmt.Errorf("%w; set XDG_RUNTIME_DIR to a folder of your own", err)
	}
	if syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil {
		_ = lock.Close()
		return nil, errors.New("another process is running the virtual microphone; stop that one first")
	}
	return &Microphone{lock: lock, wanted: cmp.Or(wanted, os.Getenv("PULSE_SOURCE"))}, nil
}

// Ensure finds the real microphone, and makes the virtual one if the server lacks it. The first
// call replaces what a crash left behind. It returns the environment in which ALSA's device
// "pulse" records from the one and plays into the other.
func (m *Microphone) Ensure(ctx context.Context, rateHz, channels int) (environment []string, err error) {
	sources, err := Sources(ctx)
	if err != nil {
		return nil, err
	}
	first := m.Source.Name == ""
	if first {
		if m.Source, err = m.choose(ctx, sources); err != nil {
			return nil, err
		}
	}
	if first || !has(sources, SourceName) {
		if err := create(ctx, rateHz, channels); err != nil {
			return nil, err
		}
	}
	if !has(sources, m.Source.Name) { // PipeWire would quietly take another
		return nil, fmt.Errorf("the microphone %q is gone; plug it in again", m.Source.Description)
	}
	return []string{"PULSE_SOURCE=" + m.Source.Name, "PULSE_SINK=" + sinkName, "PULSE_PROP_OVERRIDE=application.name=Basilar"}, nil
}

func has(sources []Source, name string) bool {
	return slices.ContainsFunc(sources, func(s Source) bool { return s.Name == name })
}

func (m *Microphone) choose(ctx context.Context, sources []Source) (Source, error) {
	exact := m.wanted
	if exact == "" {
		out, _ := pactl(ctx, "get-default-source") // with none, the first microphone serves
		exact = strings.TrimSpace(out)
	}
	var microphones, monitors []Source
	for _, s := range sources {
		switch {
		case s.Ours(): // the user may well have made it the default
		case s.Name == exact:
			return s, nil
		case !strings.Contains(strings.ToLower(s.Name+"\n"+s.Description), strings.ToLower(m.wanted)):
		case strings.HasSuffix(s.Name, ".monitor"):
			monitors = append(monitors, s)
		default:
			microphones = append(microphones, s)
		}
	}
	if len(microphones) == 0 && m.wanted != "" {
		microphones = monitors
	}
	switch {
	case len(microphones) == 0 && m.wanted == "":
		return Source{}, errors.New("the sound server has no microphone; plug one in, or name a source with --input (see --list)")
	case len(microphones) == 0:
		return Source{}, fmt.Errorf("the sound server has no source like %q; see --list", m.wanted)
	case len(microphones) > 1 && m.wanted != "":
		return Source{}, fmt.Errorf("the source %q could be %q or %q; give more of the name", m.wanted, microphones[0].Name, microphones[1].Name)
	}
	return microphones[0], nil
}

func create(ctx context.Context, rateHz, channels int) error {
	if err := remove(ctx); err != nil {
		return err
	}
	layout := map[int]string{1: "mono", 2: "front-left,front-right"}[channels]
	format := fmt.Sprintf("format=float32le rate=%d channels=%d channel_map=%s", rateHz, channels, layout)
	// A sink that can rewind sleeps for up to two seconds before it asks for our first sound.
	_, err := pactl(ctx, "load-module", "module-null-sink", "sink_name="+sinkName, format, "norewinds=1",
		"sink_properties=device.description=Basilar-internal")
	if err == nil {
		_, err = pactl(ctx, "load-module", "module-remap-source", "source_name="+SourceName, "master="+sinkName+".monitor",
			format, "master_channel_map="+layout, "source_properties=device.description=Basilar")
	}
	return err
}

// remove unloads our modules, whichever process loaded them.
func remove(ctx context.Context) error {
	modules, err := list(ctx, "modules")
	if err != nil {
		return err
	}
	for _, argument := range []string{"source_name=" + SourceName, "sink_name=" + sinkName} {
		for _, module := range modules {
			if slices.Contains(strings.Fields(module["Argument"]), argument) {
				if _, err := pactl(ctx, "unload-module", module["#"]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Release removes the virtual microphone, and gives up the right to it.
func (m *Microphone) Release(ctx context.Context) error {
	defer func() { _ = m.lock.Close() }()
	if m.Source.Name == "" {
		return nil // nothing was made
	}
	return remove(ctx)
}

// A Routing says what the server feeds a process with.
type Routing int

// The routings.
const (
	Sound   Routing = iota // a real source
	Looped                 // our own output
	Removed                // someone has unloaded the virtual microphone
)

// Guard reports the routing of a process whenever it may have changed, until ctx or the server
// ends. A server whose source has gone moves the recording to another, which may be ours; Guard
// moves it back as soon as the real microphone is there.
func (m *Microphone) Guard(ctx context.Context, pid int, report func(Routing)) {
	subscription := command(ctx, "subscribe")
	events, err := subscription.StdoutPipe()
	if err != nil || subscription.Start() != nil {
		return
	}
	defer func() { _ = subscription.Wait() }()
	stirred := make(chan struct{}, 1)
	stirred <- struct{}{}
	go func() {
		defer close(stirred)
		for lines := bufio.NewScanner(events); lines.Scan(); {
			if strings.Contains(lines.Text(), " on source") && len(stirred) == 0 { // or "source-output"
				stirred <- struct{}{}
			}
		}
	}()
	for range stirred {
		m.inspect(ctx, pid, report)
	}
}

// inspect reports nothing if the server does not answer: then the sound stops too, and is missed.
func (m *Microphone) inspect(ctx context.Context, pid int, report func(Routing)) {
	recordings, err := list(ctx, "source-outputs")
	if err != nil {
		return
	}
	sources, err := Sources(ctx)
	if err != nil {
		return
	}
	if !has(sources, SourceName) {
		report(Removed)
		return
	}
	for _, recording := range recordings {
		if recording["application.process.id"] == strconv.Itoa(pid) &&
			slices.ContainsFunc(sources, func(s Source) bool { return s.Ours() && s.index == recording["Source"] }) {
			report(Looped)
			if has(sources, m.Source.Name) {
				_, _ = pactl(ctx, "move-source-output", recording["#"], m.Source.Name) // success shows as an event
			}
			return
		}
	}
	report(Sound)
}
