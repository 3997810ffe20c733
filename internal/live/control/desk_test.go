package control_test

import (
	"errors"
	"math"
	"testing"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/desktest"
)

func TestValuesAreClamped(t *testing.T) {
	desk := desktest.New(t, "chain = ['pitch']")
	for _, c := range []struct {
		key         string
		value, want float64
	}{
		{control.IntervalKey, 1e308, 24}, {control.IntervalKey, -1e308, -24}, {control.IntervalKey, float64(float32(0.1)), 0.1},
		{"pitch.formant", 7, 1}, {"pitch.formant", 0.4, 0}, {"pitch.formant", -3, 0},
	} {
		if err := desk.Set(c.key, c.value); err != nil || desk.State().Config.Number(c.key) != c.want {
			t.Errorf("%s = %g gave %g (%v), want %g", c.key, c.value, desk.State().Config.Number(c.key), err, c.want)
		}
	}
	for range 3 {
		_ = desk.Nudge("pitch.pan", 1)
	}
	if pan := desk.State().Config.Number("pitch.pan"); pan != 0.3 {
		t.Errorf("three steps of pan reach %v, want 0.3", pan)
	}
}

func TestTheNextKeyIsASemitoneAway(t *testing.T) {
	desk := desktest.New(t, "chain = ['pitch']")
	for _, c := range [][3]string{{"B", "C", "C#"}, {"A#", "B", "C"}, {"C", "Db", "D"}, {"D", "Eb", "E"}, {"A", "Bb", "B"}} {
		for _, direction := range []int{-1, 1} {
			err := errors.Join(desk.SetText("pitch.key", c[1]), desk.NextKey(direction))
			if got, want := desk.State().Config.Text("pitch.key"), c[1+direction]; err != nil || got != want {
				t.Errorf("%+d from %s is %s (%v), want %s", direction, c[1], got, err, want)
			}
		}
	}
}

func TestARefusalChangesNothing(t *testing.T) {
	desk := desktest.New(t, "chain = ['denoise', 'pitch']")
	before := desktest.Snapshot(desk)
	for name, err := range map[string]error{
		"NaN":             desk.Set(control.IntervalKey, math.NaN()),
		"NaN as text":     desk.SetText(control.IntervalKey, "NaN"),
		"infinity":        desk.Set(control.IntervalKey, math.Inf(1)),
		"a word":          desk.SetText(control.IntervalKey, "up"),
		"a wrong choice":  desk.SetText("pitch.formant", "bend"),
		"an unknown key":  desk.Set("pitch.semitone", 1),
		"the chain":       desk.SetText("chain", "identity"),
		"the latency":     desk.SetText("latency", "5ms"),
		"a file":          desk.SetText("denoise.model", "other.model"),
		"an idle effect":  desk.Set("gate.threshold_db", -30),
		"a wrong preset":  desk.Select("../pitch"),
		"a preset number": desk.SelectNumber(math.NaN()),
	} {
		if err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	if after := desktest.Snapshot(desk); after != before {
		t.Errorf("the settings went from\n%s\nto\n%s", before, after)
	}
}

func TestPresetsKeepTheLatencyThePedalsAndTheUsersOwnConfig(t *testing.T) {
	desk := desktest.New(t, "chain = ['pitch']\nlatency = '12ms'\npitch.semitones = 3\nmidi.cc7 = 'bypass'")
	own := desk.State().Config
	desk.SetBypass(true)
	if err := desk.Select("denoise"); err != nil {
		t.Fatal(err)
	}
	if s := desk.State(); s.Config.Chain[0] != "denoise" || s.Config.Latency != own.Latency || s.Config.MIDI()["cc7"] != "bypass" || !s.Bypass {
		t.Errorf("after a preset the settings are\n%s", desktest.Snapshot(desk))
	}
	if err := errors.Join(desk.Select("voice"), desk.SelectNext(1)); err != nil || string(desk.State().Config.Encode()) != string(own.Encode()) {
		t.Errorf("after voice is not the user's own config (%v)\n%s", err, desktest.Snapshot(desk))
	}
}

func TestAReloadThatCannotPlayIsForgotten(t *testing.T) {
	pitch, _ := engine.Preset("pitch")
	voice, _ := engine.Preset("voice")
	desk := control.NewDesk("mine", pitch, func(c engine.Config) error {
		if len(c.Chain) > 1 {
			return errors.New("too long")
		}
		return nil
	}, zerolog.Nop())
	if desk.Reload(voice) == nil || desk.Select("mine") != nil || !desk.State().Config.SameChain(pitch) {
		t.Errorf("the settings are\n%s", desktest.Snapshot(desk))
	}
}

func TestAWatcherThatLagsHoldsNobodyUp(t *testing.T) {
	desk := desktest.New(t, "chain = ['pitch']")
	changed, stop := desk.Watch()
	defer stop()
	<-changed
	for range 5 {
		desk.ToggleBypass()
	}
	if len(changed) != 1 || !desk.State().Bypass {
		t.Errorf("%d signals wait, want 1", len(changed))
	}
}

func TestAddressesDefaultToLoopback(t *testing.T) {
	for text, want := range map[string]string{
		"9000": "127.0.0.1:9000", ":9000": "127.0.0.1:9000", "[::1]:80": "[::1]:80", "localhost:1": "localhost:1",
		"": "", "localhost": "", "65536": "", "::1": "",
	} {
		if got, err := control.Address(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gave %q (%v), want %q", text, got, err, want)
		}
	}
}

func TestEveryParameterHasAUsableStep(t *testing.T) {
	for _, name := range engine.Presets() {
		config, _ := engine.Preset(name)
		for _, p := range config.Parameters() {
			low, high := p.Range()
			if presses := (high - low) / control.Step(p); control.Numeric(p) && !(presses >= 1 && presses <= 200) {
				t.Errorf("%s takes %g presses to cross", p.Name, presses)
			}
		}
	}
}
