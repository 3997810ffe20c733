// Package compat holds today's product to what the last release offered, as recorded in released/.
// The exported Go names are checked by "make lint", with apidiff.
package compat

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/denoise/neural"
	"github.com/basilar-audio/basilar/internal/denoise/noise"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/desktest"
	"github.com/basilar-audio/basilar/internal/live/control/midi"
	"github.com/basilar-audio/basilar/internal/live/control/osc"
	"github.com/basilar-audio/basilar/internal/live/control/web"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

// numbered holds the presets in the order of their program numbers and OSC indices. The user's own config is last.
var numbered = []string{"denoise", "drop", "harmony", "identity", "octaver", "pitch", "voice", "own.toml"}

func released(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("released", name))
	if err != nil || len(data) == 0 {
		t.Fatalf("%s is missing or empty: %v", name, err)
	}
	return data
}

func lines(data []byte) []string { return strings.Split(strings.TrimSpace(string(data)), "\n") }

func waitFor(t *testing.T, desk *control.Desk, what string, holds func(control.State) bool) {
	t.Helper()
	for start := time.Now(); !holds(desk.State()); time.Sleep(time.Millisecond) {
		if time.Since(start) > 5*time.Second {
			t.Fatalf("%s had no such effect:\n%s", what, desktest.Snapshot(desk))
		}
	}
}

func TestFlags(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles the programs")
	}
	bin, helps := t.TempDir(), map[string][]byte{}
	if out, err := exec.Command("go", "build", "-o", bin, "../../cmd/...").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for _, line := range lines(released(t, "flags.txt")) {
		command, flag, _ := strings.Cut(line, ": ")
		if words := strings.Fields(command + " --help"); helps[command] == nil {
			helps[command], _ = exec.Command(filepath.Join(bin, words[0]), words[1:]...).Output()
		}
		if !regexp.MustCompile(`(?m)^ +` + regexp.QuoteMeta(flag) + `  `).Match(helps[command]) {
			t.Errorf("%s has lost %s", command, flag)
		}
	}
}

// keyed returns the assignments of a printed config, each after its table.
func keyed(document []byte) (all []string) {
	table := ""
	for _, line := range lines(document) {
		if strings.HasPrefix(line, "[") {
			table = line
		} else if line != "" {
			all = append(all, table+line)
		}
	}
	return all
}

func TestPrintedConfigsOpenWholeAndPresetsKeepTheirValues(t *testing.T) {
	for _, name := range append([]string{"every-effect"}, numbered[:len(numbered)-1]...) {
		document := released(t, name+".toml")
		var stored engine.Config
		if err := stored.Decode(document); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if _, err := engine.New(stored, 48000, 2); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		today, err := engine.Preset(name)
		if name == "every-effect" {
			today, err = engine.Config{Chain: stored.Chain}, nil
		}
		if err != nil || !bytes.Equal(today.Encode(), stored.Encode()) {
			t.Errorf("%s (%v) is now\n%s\nand was\n%s", name, err, today.Encode(), stored.Encode())
		}
		for _, assignment := range keyed(document) {
			if !slices.Contains(keyed(stored.Encode()), assignment) {
				t.Errorf("%s loses %s", name, assignment)
			}
		}
	}
}

func TestOSCAddressesRangesAndIndices(t *testing.T) {
	desk := desktest.New(t, string(released(t, "every-effect.toml")))
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = socket.Close() }()
	go osc.Serve(socket, desk, zerolog.Nop())
	send := func(packet []byte, holds func(control.State) bool) {
		t.Helper()
		if _, err := socket.WriteTo(packet, socket.LocalAddr()); err != nil {
			t.Fatal(err)
		}
		waitFor(t, desk, fmt.Sprintf("%q", packet), holds)
	}
	for _, line := range lines(released(t, "osc.txt")) { // an address, a number, and the value that it gives
		fields := strings.Fields(line)
		number, _ := strconv.ParseFloat(fields[1], 64)
		p, err := control.Parameter(strings.ReplaceAll(fields[0][1:], "/", "."))
		if err != nil {
			t.Fatal(err)
		}
		send(osc.Encode(fields[0], number), func(s control.State) bool { return control.Text(s.Config, p) == fields[2] })
	}
	for i, name := range numbered {
		send(osc.Encode("/preset", float64(i)), func(s control.State) bool { return s.Preset == name })
	}
	send(osc.Encode("/preset", "drop"), func(s control.State) bool { return s.Preset == "drop" })
	send(osc.Encode("/bypass", 1.0), func(s control.State) bool { return s.Bypass })
	send(osc.Encode("/bypass", "toggle"), func(s control.State) bool { return !s.Bypass })
}

func TestMIDIProgramNumbersAndDefaultControls(t *testing.T) {
	desk := desktest.New(t, `chain = ["denoise", "pitch"]`)
	surface := midi.NewSurface(desk, zerolog.Nop())
	for number, name := range numbered {
		if surface.Obey(midi.Message{Bytes: [3]byte{0xC0, byte(number)}, Length: 2}); desk.State().Preset != name {
			t.Errorf("program %d gives %s, and gave %s", number, desk.State().Preset, name)
		}
	}
	for _, c := range []struct {
		bytes [3]byte
		key   string
		want  float64
	}{
		{[3]byte{0xB0, 1, 127}, "denoise.depth_db", 60}, {[3]byte{0xB0, 11, 127}, "pitch.semitones", 12},
		{[3]byte{0xE0, 0, 0}, "pitch.semitones", -2}, {[3]byte{0x90, 67, 100}, "pitch.semitones", 7},
	} {
		if surface.Obey(midi.Message{Bytes: c.bytes, Length: 3}); desk.State().Config.Number(c.key) != c.want {
			t.Errorf("% x sets %s to %g, and set it to %g", c.bytes, c.key, desk.State().Config.Number(c.key), c.want)
		}
	}
	if surface.Obey(midi.Message{Bytes: [3]byte{0xB0, 64, 127}, Length: 3}); !desk.State().Bypass {
		t.Error("the sustain pedal no longer bypasses")
	}
}

func TestRoutesAndTheSocketsMessages(t *testing.T) {
	desk := desktest.New(t, `chain = ["pitch"]`)
	gate := web.NewGate("127.0.0.1", netip.MustParseAddrPort("127.0.0.1:0"), "")
	server := httptest.NewServer(web.NewServer(desk, &web.Spectrogram{}, gate).Handler())
	defer server.Close()
	for route, kind := range map[string]string{"/": "text/html", "/settings.toml": "application/toml"} {
		response, err := server.Client().Get(server.URL + route)
		if err != nil {
			t.Fatal(err)
		}
		if _ = response.Body.Close(); response.StatusCode != http.StatusOK || !strings.HasPrefix(response.Header.Get("Content-Type"), kind) {
			t.Errorf("%s answers %s, %s", route, response.Status, response.Header.Get("Content-Type"))
		}
	}
	socket, _, err := websocket.Dial(t.Context(), server.URL+"/socket", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = socket.CloseNow() }()
	socket.SetReadLimit(-1)
	var first map[string]map[string]any
	if err := wsjson.Read(t.Context(), socket, &first); err != nil {
		t.Fatal(err)
	}
	for part, fields := range map[string]string{
		"settings": "presets preset edited bypass controls values",
		"reading":  "playing problem input output rate_hz recording input_db output_db engine_ms device_ms load_percent dropouts",
	} {
		for field := range strings.FieldsSeq(fields) {
			if _, ok := first[part][field]; !ok {
				t.Errorf("the first message has lost %s.%s", part, field)
			}
		}
	}
	send := func(key string, value any, holds func(control.State) bool) {
		t.Helper()
		if err := wsjson.Write(t.Context(), socket, map[string]any{"key": key, "value": value}); err != nil {
			t.Fatal(err)
		}
		waitFor(t, desk, key, holds)
	}
	send("pitch.semitones", 7, func(s control.State) bool { return s.Config.Number("pitch.semitones") == 7 })
	send("pitch.formant", "keep", func(s control.State) bool { return s.Config.Text("pitch.formant") == "keep" })
	send("bypass", true, func(s control.State) bool { return s.Bypass })
	send("preset", "voice", func(s control.State) bool { return s.Preset == "voice" })
}

// format1.f32 holds 50 steps of features, each followed by the gains that PyTorch made of them.
func TestWeightFormat1GivesTheMaskThatItWasTrainedTo(t *testing.T) {
	model, err := neural.Parse(released(t, "format1.model"))
	if err != nil {
		t.Fatal(err)
	}
	var steps [50]struct {
		Features [noise.Bands * int(noise.Format1)]float32
		Gains    [noise.Bands]float32
	}
	if _, err := binary.Decode(released(t, "format1.f32"), binary.LittleEndian, &steps); err != nil {
		t.Fatal(err)
	}
	network := model.NewNetwork()
	for i, step := range steps {
		var gains noise.Powers
		network.Step(&gains, step.Features[:])
		for k, want := range step.Gains {
			if !(math.Abs(gains[k]-float64(want)) < 1e-3) {
				t.Fatalf("step %d, band %d: %g, want %g", i, k, gains[k], want)
			}
		}
	}
}

func TestWeightFormat1DenoisesAsWellAsItDid(t *testing.T) {
	testengine.SkipIfShort(t)
	const releasedGainDB = 7.81
	voice := synth.Speech(1, " hasaloni wetesa  misu halawe sonu ", 150, 0.06)
	noisy := synth.Add(voice, synth.Fan(1, synth.SpeechRateHz, len(voice), 0.03))
	out := testengine.Render(t, "denoise denoise.model=released/format1.model", synth.SpeechRateHz, 1, noisy)
	if got := measure.SISDR(out, voice) - measure.SISDR(noisy, voice); got < releasedGainDB-0.05 {
		t.Errorf("it gains %.2f dB, and gained %.2f", got, releasedGainDB)
	}
}
