package main

import (
	"os"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

// refused checks that live ends with a status and one line that holds want, and prints no result.
func refused(t *testing.T, rig *testrig.Rig, status int, want string, args ...string) {
	t.Helper()
	p := launch(t, rig, args...)
	got, said := p.Wait(), p.Stderr.String()
	if got != status || strings.Count(said, "\n") != 1 || !strings.Contains(said, want) || p.Stdout.String() != "" {
		t.Errorf("%q gave status %d, %q and %q; want status %d and one line with %q", args, got, p.Stdout.String(), said, status, want)
	}
}

func TestBadFlagsAreUsageErrors(t *testing.T) {
	for args, want := range map[string]string{
		"in.wav":                      "basilar-render",
		"--channels 0":                "1 to 8",
		"--channels 9":                "1 to 8",
		"--input-channel 0":           "counts from 1",
		"--rate 100":                  "8000 to 192000",
		"--buffer -1ms":               "--buffer",
		"--osc nine":                  "HOST:PORT",
		"--web 99999":                 "HOST:PORT",
		"--virtual-mic --output card": "leave out",
		"--virtual-mic --channels 3":  "one or two",
		"--status-every 1us":          "at least",
	} {
		var stdout, stderr strings.Builder
		status := command.Run(t.Context(), append(strings.Fields(args), "--check"), &stdout, &stderr)
		if status != 2 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s gave status %d and %q; want 2 and %q", args, status, stderr.String(), want)
		}
	}
}

func TestCheckCoversTheMIDITable(t *testing.T) {
	for entry, want := range map[string]int{"midi.cc7=denoise.depth_db 0 20": 0, "midi.cc7=denoise.dept": 1} {
		var stdout, stderr strings.Builder
		if status := command.Run(t.Context(), []string{"--check", "--set", entry}, &stdout, &stderr); status != want {
			t.Errorf("%s gave status %d and %q; want %d", entry, status, stderr.String(), want)
		}
	}
}

func TestNoDevice(t *testing.T) {
	slow(t)
	if _, err := os.Stat("/dev/snd"); err == nil {
		t.Skip("this machine has a sound card")
	}
	testrig.Need(t, "jackd") // other systems have devices without /dev/snd
	rig := testrig.New(t)
	refused(t, rig, 1, "no sound device", "--list")
	refused(t, rig, 1, "no sound device")
	refused(t, rig, 1, "start jackd", "--host", "jack")
}

func TestWrongDevicesGetOneLine(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	list := launch(t, jack.Rig, "--list")
	if status, table := list.Wait(), strings.Join(strings.Fields(list.Stdout.String()), " "); status != 0 ||
		!strings.Contains(table, "jack system 2 2 48000 input, output") || list.Stderr.String() != "" {
		t.Errorf("--list gave status %d, %q and %q", status, table, list.Stderr.String())
	}
	writeFile(t, jack.Path("old.wav"), "last night")
	for want, args := range map[string][]string{
		`no input device is named "nope"; jack has "system"`: {"--input", "nope"},
		"refuse a rate of 44100 Hz; try --rate 48000":        {"--rate", "44100"},
		"has no channel 5, only 2":                           {"--input-channel", "5"},
		"old.wav exists":                                     {"--record", jack.Path("old.wav")},
		"there is no folder":                                 {"--record", jack.Path("no/new.wav")},
		"no MIDI host":                                       {"--midi-host", "nope"},
	} {
		refused(t, jack.Rig, 1, want, append(args, "--host", "jack")...)
	}
}
