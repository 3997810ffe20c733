package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
	"github.com/basilar-audio/basilar/mask"
)

const (
	rateHz  = testrig.RateHz
	inPort  = "basilar:in_0"
	outPort = "basilar:out_0"
	toneHz  = 220
)

func TestMain(m *testing.M) {
	if testrig.IsProgram() {
		mask.Register(mask.Definition{
			Name: "fragile", Parameters: []mask.Parameter{{Name: "broken", Kind: mask.Whole, Max: 1}},
			New: func(_ mask.Stream, s mask.Settings) (mask.Effect, error) { return fragile{s}, nil },
		})
		main()
	}
	// Most parallel tests only wait for their turn at JACK, and must not keep out those that need none.
	_ = flag.Set("test.parallel", "32")
	os.Exit(m.Run())
}

// fragile is an effect that silences the sound, and panics on demand.
type fragile struct{ settings mask.Settings }

func (fragile) Reset() {}

func (f fragile) Process(block *mask.Block) {
	if f.settings.Number("broken") == 1 {
		panic("broken")
	}
	for _, spectrum := range block.Spectra {
		clear(spectrum)
	}
}

// slow marks a test that -short leaves out.
func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
}

// A program is a running live.
type program struct {
	*testrig.Process
	t *testing.T
}

func launch(t *testing.T, rig *testrig.Rig, args ...string) program {
	t.Helper()
	return program{rig.StartSelf(args...), t}
}

// play returns once the sound is running.
func play(t *testing.T, rig *testrig.Rig, args ...string) program {
	t.Helper()
	p := launch(t, rig, args...)
	p.await(`"playing"`, 1)
	return p
}

func playOnJACK(t *testing.T, jack *testrig.JACK, args ...string) program {
	t.Helper()
	return play(t, jack.Rig, append([]string{"--host", "jack", "--channels", "1"}, args...)...)
}

// await waits until the log holds text a number of times.
func (p program) await(text string, times int) {
	p.t.Helper()
	testrig.Eventually(p.t, "the log to say "+text, func() bool { return p.Stderr.Count(text) >= times || p.Ended() })
	if p.Stderr.Count(text) < times {
		p.t.Fatalf("live ended without saying %s", text)
	}
}

// field returns the latest value that the log gave a key.
func (p program) field(key string) (value string) {
	for line := range strings.Lines(p.Stderr.String()) {
		var fields map[string]any
		if json.Unmarshal([]byte(line), &fields) == nil && fields[key] != nil {
			value = fmt.Sprint(fields[key])
		}
	}
	return value
}

func (p program) awaitSetting(key, value string) {
	p.t.Helper()
	testrig.Eventually(p.t, key+" to be "+value, func() bool { return p.field(key) == value })
}

// osc sends a message with an independent client.
func (p program) osc(rig *testrig.Rig, message ...string) {
	p.t.Helper()
	host, port, _ := strings.Cut(p.field("osc"), ":")
	rig.Run("oscsend", append([]string{host, port}, message...)...)
}

func (p program) children(rig *testrig.Rig) (pids []int) {
	out, _ := rig.Try("pgrep", "-P", strconv.Itoa(p.PID)) // it fails if there are none
	for _, word := range strings.Fields(out) {
		pid, _ := strconv.Atoi(word)
		pids = append(pids, pid)
	}
	return pids
}

// signalAudio signals the audio process.
func (p program) signalAudio(rig *testrig.Rig, signal syscall.Signal) {
	p.t.Helper()
	pids := p.children(rig)
	if len(pids) != 1 {
		p.t.Fatalf("live has the children %v, want one", pids)
	}
	if err := syscall.Kill(pids[0], signal); err != nil {
		p.t.Fatal(err)
	}
}

// end signals live, and checks that it exits well, within three seconds, and leaves no process.
func (p program) end(rig *testrig.Rig, signal syscall.Signal) {
	p.t.Helper()
	children := p.children(rig)
	p.Signal(signal)
	time.Sleep(2 * time.Millisecond)
	p.Signal(signal) // timeout and a closing terminal send it twice
	took := timed(func() {
		if status := p.Wait(); status != 0 {
			p.t.Errorf("the exit status is %d", status)
		}
	})
	within(p.t, "the exit", took, 3)
	awaitGone(p.t, rig, children)
}

func awaitGone(t *testing.T, rig *testrig.Rig, pids []int) {
	t.Helper()
	for _, pid := range pids {
		testrig.Eventually(t, "a child to end", func() bool {
			state, err := rig.Try("ps", "-o", "stat=", "-p", strconv.Itoa(pid))
			return err != nil || strings.HasPrefix(state, "Z") // an orphan waits for init
		})
	}
}

// playTone feeds a steady tone for longer than any test lasts.
func playTone(t *testing.T, jack *testrig.JACK, port string, hz float64) {
	t.Helper()
	jack.Play(port, synth.Tones(rateHz, 60, 0.25, hz))
	jack.AwaitConnection(port, "jackplay")
}

// listen returns the last half of a second of a port.
func listen(jack *testrig.JACK, port string) []float64 {
	sound := jack.Record(1, port)()
	return sound[len(sound)/2:]
}

// hear checks that the tone comes out transposed.
func hear(t *testing.T, jack *testrig.JACK, semitones float64) {
	t.Helper()
	sound := listen(jack, outPort)
	cents := measure.Cents(measure.FrequencyHz(sound, rateHz), toneHz) - 100*semitones
	t.Logf("%+g semitones are %+.3f cents off", semitones, cents)
	if level := measure.LevelDB(sound); !(math.Abs(cents) <= 2) || level < -25 {
		t.Errorf("the tone is %.1f cents from %+g semitones, at %.1f dB", cents, semitones, level)
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
