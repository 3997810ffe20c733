package midi

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/desktest"
)

func message(bytes ...byte) Message {
	m := Message{Length: uint8(len(bytes))}
	copy(m.Bytes[:], bytes)
	return m
}

func newSurface(t *testing.T, table string) (*Surface, *control.Desk) {
	t.Helper()
	desk := desktest.New(t, "chain = ['pitch']\n[midi]\n"+table)
	if _, err := Parse(desk.State().Config.MIDI(), desk.Presets()); err != nil {
		t.Fatal(err)
	}
	return NewSurface(desk, zerolog.Nop()), desk
}

func TestControllersReachBothEndsAndTheMiddle(t *testing.T) {
	s, desk := newSurface(t, "cc7 = 'pitch.semitones'\ncc8 = 'pitch.semitones 12 -4'")
	for _, c := range []struct {
		m    Message
		want float64
	}{
		{message(0xB0, 7, 0), -24}, {message(0xB5, 7, 127), 24}, {message(0xB0, 7, 64), 0}, {message(0xB0, 8, 0), 12},
		{message(0xB0, 8, 127), -4}, {message(0xE0, 0, 0), -2}, {message(0xE0, 0, 64), 0}, {message(0xE0, 127, 127), 2},
		{message(0x90, 55, 1), -5}, {message(0x90, 127, 1), 24},
	} {
		if s.Obey(c.m); desk.State().Config.Number(control.IntervalKey) != c.want {
			t.Errorf("%v gave %g, want %g", c.m, desk.State().Config.Number(control.IntervalKey), c.want)
		}
	}
}

func TestAChordTakesOneVoiceANote(t *testing.T) {
	s, desk := newSurface(t, "notes = 'pitch.semitones pitch.voice2_semitones'\nroot = 48")
	for _, c := range []struct {
		m             Message
		first, second float64
	}{
		{message(0x90, 52, 90), 4, 0}, {message(0x90, 55, 90), 4, 7},
		{message(0x90, 60, 90), 12, 7}, // takes the voice that was held longest
		{message(0x90, 55, 0), 12, 7}, {message(0x90, 51, 90), 12, 3},
		{message(0x80, 60, 0), 12, 3}, {message(0x80, 51, 0), 12, 3}, {message(0x90, 53, 90), 5, 3},
	} {
		s.Obey(c.m)
		if config := desk.State().Config; config.Number(control.IntervalKey) != c.first || config.Number("pitch.voice2_semitones") != c.second {
			t.Fatalf("after %v the settings are\n%s", c.m, config.Encode())
		}
	}
}

func TestSwitchesActOnceAPress(t *testing.T) {
	s, desk := newSurface(t, "cc80 = 'bypass toggle'\ncc81 = 'preset next'")
	for i, c := range []struct {
		value byte
		want  bool
	}{{30, false}, {70, true}, {100, true}, {127, true}, {0, true}, {127, false}, {127, true}} {
		if s.Obey(message(0xB0, 80, c.value)); desk.State().Bypass != c.want {
			t.Fatalf("at step %d the bypass is not %t", i, c.want)
		}
	}
	s.Obey(message(0xB0, 81, 127))
	s.Obey(message(0xB0, 81, 0))
	if preset := desk.State().Preset; preset != "tune" {
		t.Errorf("the next preset is %s", preset)
	}
	if s.Obey(message(0xC0, 2)); desk.State().Preset != "harmony" {
		t.Errorf("program 2 is %s", desk.State().Preset)
	}
}

func TestBadMessagesChangeNothing(t *testing.T) {
	s, desk := newSurface(t, "channel = 2\ncc64 = 'off'\nprogram1 = 'voice'")
	before := desktest.Snapshot(desk)
	for _, m := range []Message{
		message(), message(0xB1), message(0xB1, 11), message(0xB1, 11, 200), message(0xB1, 200, 1), message(0x31, 11, 9),
		message(0xC1, 1, 0), message(0xC1, 0), message(0xC1, 129), message(0xE1, 0), message(0xF1, 11, 9), message(0xF8),
		message(0xB0, 11, 100), message(0xB1, 64, 127), message(0xB1, 1, 127),
	} {
		if s.Obey(m); desktest.Snapshot(desk) != before {
			t.Fatalf("%v changed the settings", m)
		}
	}
}

func TestFeedbackShowsOnlyWhatOthersDid(t *testing.T) {
	s, desk := newSurface(t, "channel = 3")
	s.Feedback()
	for value := range byte(128) {
		if s.Obey(message(0xB2, 11, value)); len(s.Feedback()) > 0 {
			t.Fatalf("a fader at %d would be fought by its own motor", value)
		}
	}
	_ = desk.Set(control.IntervalKey, 6)
	desk.SetBypass(true)
	if got, want := s.Feedback(), []Message{message(0xB2, 11, 64), message(0xB2, 64, 127)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadTablesNameTheEntry(t *testing.T) {
	for name, target := range map[string]string{
		"cc128": "bypass", "cc": "bypass", "knob": "bypass", "cc1": "pitch.semitone", "cc2": "pitch.semitones 0 30",
		"cc3": "pitch.semitones 0", "cc4": "pitch.semitones nan 1", "cc5": "pitch.semitones 1 1", "cc6": "denoise.model",
		"bend": "bypass", "bend2": "pitch.pan", "notes": "pitch", "root": "C4", "channel": "17", "program1": "nope",
	} {
		if _, err := Parse(map[string]string{name: target}, engine.Presets()); err == nil || !strings.Contains(err.Error(), "midi."+name) {
			t.Errorf("%s = %q gave %v", name, target, err)
		}
	}
	if _, err := Parse(defaults, engine.Presets()); err != nil {
		t.Error(err)
	}
}

func sounding(desk *control.Desk, key string) float64 { return desk.State().Sounding().Number(key) }

func TestAnOffsetBendSpringsBackToTheInterval(t *testing.T) {
	s, desk := newSurface(t, "bend = 'pitch.semitones -2 2 offset'")
	_ = desk.Set(control.IntervalKey, 7)
	for _, c := range []struct {
		m    Message
		want float64
	}{
		{message(0xE0, 127, 127), 9}, {message(0xE0, 0, 64), 7}, {message(0xE0, 0, 0), 5}, {message(0xB0, resetAllControllers, 0), 7},
	} {
		if s.Obey(c.m); sounding(desk, control.IntervalKey) != c.want || desk.State().Config.Number(control.IntervalKey) != 7 {
			t.Errorf("after %v the interval sounds as %g, want %g", c.m, sounding(desk, control.IntervalKey), c.want)
		}
	}
}

func TestFourteenBitControlsReachBetweenTheSteps(t *testing.T) {
	s, desk := newSurface(t, "cc7 = 'pitch.semitones -16 16'")
	s.Feedback()
	for _, c := range []struct {
		high, low byte
		want      float64
	}{{0, 64, -15.875}, {64, 0, 0}, {127, 127, 16}, {32, 96, -7.8125}} {
		s.Obey(message(0xB0, 7, c.high))
		s.Obey(message(0xB0, 39, c.low))
		if got := desk.State().Config.Number(control.IntervalKey); math.Abs(got-c.want) > 0.001 {
			t.Errorf("%d and %d gave %g, want %g", c.high, c.low, got, c.want)
		}
		if slices.ContainsFunc(s.Feedback(), func(m Message) bool { return m.Bytes[1] == 7 }) {
			t.Errorf("a fader at %d and %d would be fought by its own motor", c.high, c.low)
		}
	}
}

func TestHeldNotesAreTargetsUntilAllNotesOff(t *testing.T) {
	for mode, want := range map[string]map[string]float64{
		leadNotes:    {"pitch.target_notes": 1<<4 | 1<<7, "pitch.correct": 1},
		harmonyNotes: {"pitch.voice2_note": 64, "pitch.voice3_note": 55, "pitch.voice3_level_db": harmonyDB},
	} {
		s, desk := newSurface(t, "notes = '"+mode+"'")
		s.Obey(message(0x90, 64, 90))
		s.Obey(message(0x90, 55, 90))
		for key, value := range want {
			if got := sounding(desk, key); got != value {
				t.Errorf("%s: %s is %g, want %g", mode, key, got, value)
			}
		}
		s.Obey(message(0xB0, allNotesOff, 0))
		for key := range want {
			if got := sounding(desk, key); got != desk.State().Config.Number(key) {
				t.Errorf("%s: %s is still %g", mode, key, got)
			}
		}
	}
}

func TestUnpluggingReleasesAllButMute(t *testing.T) {
	s, desk := newSurface(t, "bend = 'pitch.semitones -2 2 offset'\nnotes = 'lead'\ncc65 = 'mute'")
	for _, m := range []Message{message(0xB0, 64, 127), message(0xB0, 65, 127), message(0xE0, 0, 0), message(0x90, 60, 90)} {
		s.Obey(m)
	}
	s.Feedback()
	s.Unplugged()
	if state := desk.State(); state.Bypass || !state.Mute || sounding(desk, control.IntervalKey) != 0 || sounding(desk, "pitch.target_notes") != 0 {
		t.Errorf("bypass is %t, mute is %t, and this sounds:\n%s", state.Bypass, state.Mute, state.Sounding().Encode())
	}
	if !slices.Contains(s.Feedback(), message(0xB0, 65, 127)) {
		t.Error("the controller's lamps would be dark when it returns")
	}
}

func TestAKnobChoosesTheKey(t *testing.T) {
	s, desk := newSurface(t, "cc20 = 'pitch.key 0 11'")
	if s.Obey(message(0xB0, 20, 127)); !strings.Contains(string(desk.State().Config.Encode()), `key = "B"`) {
		t.Errorf("the settings are\n%s", desk.State().Config.Encode())
	}
}
