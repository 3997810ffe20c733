package engine_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/pelletier/go-toml/v2"

	"github.com/basilar-audio/basilar/configs"
	"github.com/basilar-audio/basilar/engine"
)

func decoded(t *testing.T, text string) engine.Config {
	t.Helper()
	var config engine.Config
	if err := config.Decode([]byte(text)); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return config
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestPresetsSurviveEditors(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	editors := map[string]func(string) string{
		"byte-order mark":    func(s string) string { return "\uFEFF" + s },
		"Notepad's Unicode":  func(s string) string { return inUTF16(binary.LittleEndian, "\uFEFF"+replace("\n", "\r\n")(s)) },
		"big-endian UTF-16":  func(s string) string { return inUTF16(binary.BigEndian, "\uFEFF"+s) },
		"unmarked UTF-16":    func(s string) string { return inUTF16(binary.LittleEndian, s) },
		"code page 1252":     func(s string) string { return "# r\xe9glages\n" + s },
		"smart quotes":       func(s string) string { return regexp.MustCompile(`"([^"\n]*)"`).ReplaceAllString(s, "“$1”") },
		"no last newline":    strings.TrimSpace,
		"capitals":           strings.ToUpper,
		"CRLF":               replace("\n", "\r\n"),
		"CR":                 replace("\n", "\r"),
		"no quotes":          replace(`"`, ""),
		"no-break spaces":    replace(" ", "\u00A0"),
		"a typeset minus":    replace("-", "−"),
		"tabs and indenting": replace(" ", "\t", "\n", " \n  "),
	}
	for _, name := range engine.Presets() {
		data, err := configs.Presets.ReadFile(name + ".toml")
		if err != nil {
			t.Fatal(err)
		}
		for editor, save := range editors {
			if got, want := decoded(t, save(string(data))), decoded(t, string(data)); !reflect.DeepEqual(got, want) {
				t.Errorf("%s with %s reads as:\n%s", name, editor, got.Encode())
			}
		}
	}
}

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for _, text := range []string{"12.5ms", "12.5 ms", "12.5", "12,5 MS", "+12.5", "0.0125s", "12500us", " 12.5 "} {
		var set engine.Config
		err := set.Set("Latency", text)
		for _, c := range []engine.Config{set, decoded(t, "latency = "+text+" # tight"), decoded(t, "latency = '"+text+"'")} {
			if err != nil || c.Latency != 12500*time.Microsecond {
				t.Errorf("latency %q: %v, %v", text, c.Latency, err)
			}
		}
	}
	for text, want := range map[string]float64{"+3": 3, "3": 3, "3.": 3, "-2,5": -2.5, "−2": -2, ".5": 0.5, "0,125": 0.125, "7 st": 7, "1e1": 10, "010": 10} {
		var set engine.Config
		err := set.Set(" Pitch.Semitones ", text)
		for _, c := range []engine.Config{set, decoded(t, "[pitch]\nsemitones = "+text), decoded(t, "pitch = {semitones = '"+text+"'}")} {
			if got := c.Number("pitch.semitones"); err != nil || got != want {
				t.Errorf("semitones %q: %g, %v", text, got, err)
			}
		}
	}
}

func TestMistakesNameTheFileTheLineAndTheCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my.toml")
	for text, want := range map[string]string{
		"[pitch]\n\nsemitone = 3":                 `line 3: unknown key "pitch.semitone"; did you mean "pitch.semitones"?`,
		"semitones = 3":                           `line 1: unknown key "semitones"; did you mean "pitch.semitones"?`,
		"[denoise]\r\ndepth = 3":                  `line 2: unknown key "denoise.depth"; did you mean "denoise.depth_db"?`,
		"[pitch]\nlatency = 10":                   `line 2: unknown key "pitch.latency"; "latency" belongs to no effect`,
		"\n[pich]":                                `line 2: unknown effect "pich"; did you mean "pitch"?`,
		"[[pitch]]":                               "line 1: a table takes single brackets",
		"pitch.formant = 'kep'":                   `line 1: unknown pitch.formant "kep"; did you mean "keep"?`,
		"pitch.semitones = 25":                    "line 1: pitch.semitones must be a number from -24 to 24",
		"pitch.semitones = nan":                   "line 1: pitch.semitones must be a number",
		"pitch.semitones = true":                  "line 1: pitch.semitones must be a number",
		"pitch.semitones = [3, 5]":                "line 1: pitch.semitones must be a number",
		"pitch.semitones = [3,5]":                 "line 1: pitch.semitones must be a number",
		"pitch.semitones = 3 dB":                  "line 1: pitch.semitones must be a number",
		"pitch.glide_ms = 1,000":                  "the comma is ambiguous; write 1000 or 1.000",
		"eq.bins_per_octave = 2.5":                "must be a whole number",
		"latency = 0.02":                          "line 1: a latency of 20µs cannot be met; the least is 4ms",
		"latency = 0":                             "the least is 4ms",
		"latency = 20 samples":                    "line 1: latency must be a time",
		"latency = 1e30":                          "line 1: latency must be a time",
		"block = 1000":                            "line 1: a block of 1000 samples is not possible",
		"block = 1073741824":                      "use a power of two from 64 to 131072",
		"chain = []":                              "line 1: a chain holds 1 to 8 effects",
		"chain = ['eq', 'EQ']":                    `line 1: the chain names "eq" twice`,
		"latency = 10\n\nLATENCY = 20":            "line 3: latency is already set on line 1",
		"\n\nlatency: 10\n":                       "line 3: expected '=' after key",
		"\nlatency = \"10\nblock = 0":             "line 2: ",
		"denoise.model = 'mod\xe8le'":             `line 1: "denoise.model" holds letters in an unknown encoding`,
		`{\rtf1\ansi chain}`:                      "save it as plain text",
		"RIFF\x00\x00\x00\x00":                    "a config is a TOML file",
		strings.Repeat("#", 1<<20):                "a config is at most 256 KiB",
		strings.Repeat("midi.a = b c\n", 5000):    "at most 1024 keys",
		"chain = " + strings.Repeat("[", 100_000): "line 1: ",
	} {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		var config engine.Config
		err := config.Load(path)
		if err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %.200v, want %q", text, err, want)
		}
		if !reflect.DeepEqual(config, engine.Config{}) {
			t.Errorf("%.40q changed the config although it failed", text)
		}
	}
}

func TestAFileChangesOnlyWhatItNamesAndOnlyItsOwnCopy(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "my.toml")
	text := "[denoise]\nmodel = 'Models/My #1.model'\n[pitch]\nsemitones = 3\n[MIDI]\nCC1 = 'Pitch.Semitones'\n[gate]\ndepth_db = 6"
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	original := decoded(t, "chain = 'denoise, pitch'\npitch.formant = 'keep'")
	before, config := string(original.Encode()), original
	if err := config.Load(path); err != nil {
		t.Fatal(err)
	}
	if config.Number("pitch.semitones") != 3 || config.Text("pitch.formant") != "keep" || config.MIDI()["cc1"] != "Pitch.Semitones" ||
		config.Text("denoise.model") != filepath.Join(folder, "Models/My #1.model") {
		t.Errorf("got:\n%s", config.Encode())
	}
	if got := config.Unused(); !slices.Equal(got, []string{"gate.depth_db"}) {
		t.Errorf("unused: %v", got)
	}
	if string(original.Encode()) != before || config.SameChain(original) {
		t.Error("the original changed, or passes for the same chain")
	}
}

// checkEncoding wants strict TOML that reads back equal.
func checkEncoding(t interface{ Fatalf(string, ...any) }, config engine.Config) {
	var back engine.Config
	if err := back.Decode(config.Encode()); err != nil || !reflect.DeepEqual(back, config) {
		t.Fatalf("%v: this:\n%s\nreads back as:\n%s", err, config.Encode(), back.Encode())
	}
	if err := toml.Unmarshal(config.Encode(), new(map[string]any)); err != nil {
		t.Fatalf("%v in:\n%s", err, config.Encode())
	}
}

func FuzzDecode(f *testing.F) {
	for _, name := range engine.Presets() {
		config, err := engine.Preset(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(config.Encode())
	}
	f.Add([]byte("latency = 10 ms\nchain = [“eq”]\neq = {curve = ['80:-3', '1e3:0']}\n[midi.cc]\n1 = \"a\\u0000\\\\\"\n'é ' = [[1, 2], [3]]"))
	f.Add([]byte(inUTF16(binary.LittleEndian, "\uFEFFblock = 4_096\r\ndenoise.model = \"\"\"~/a\nb\"\"\"")))
	f.Fuzz(func(t *testing.T, data []byte) {
		config, err := engine.Preset("identity")
		if err != nil {
			t.Fatal(err)
		}
		if config.Decode(data) == nil {
			checkEncoding(t, config)
		}
	})
}
