package main

import (
	"math"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

const engineFrames = 960 // 20 ms

// aligned returns got from where want starts, going by the first sound of each.
func aligned(t *testing.T, got, want []float64) []float64 {
	t.Helper()
	loud := func(x float64) bool { return math.Abs(x) > 0.01 }
	shift := slices.IndexFunc(got, loud) - slices.IndexFunc(want, loud)
	if shift < 0 || len(got) < shift+len(want) {
		t.Fatalf("the recording of %d samples does not hold the %d played, at %d", len(got), len(want), shift)
	}
	return got[shift:]
}

// padded leaves time for a player to connect.
func padded(sound []float64) []float64 {
	return slices.Concat(make([]float64, rateHz/2), sound, make([]float64, rateHz/4))
}

func TestIdentityReturnsTheSound(t *testing.T) {
	t.Parallel()
	for name, sound := range map[string]func(*testing.T) []float64{
		"noise": func(*testing.T) []float64 { return synth.Noise(1, rateHz/2, 0.1) },
		"piano": func(t *testing.T) []float64 {
			slow(t)
			return testrig.Load(t, testengine.DataPath(t, "corpus/music/piano.flac"))[:2*rateHz]
		},
	} {
		t.Run(name, func(t *testing.T) {
			want, jack := sound(t), testrig.NewJACK(t)
			p := playOnJACK(t, jack, "--preset", "identity", "--record", jack.Path("show.wav"))
			heard := jack.Record(2+len(want)/rateHz+1, outPort)
			jack.Play(inPort, padded(want)).Wait()
			played := heard()
			p.end(jack.Rig, syscall.SIGINT)
			for where, got := range map[string][]float64{"JACK": played, "--record": testrig.Load(t, jack.Path("show.wav"))} {
				errorDB := measure.ErrorDB(aligned(t, got, want), want)
				if t.Logf("%s: %.1f dB", where, errorDB); errorDB > -100 {
					t.Errorf("through %s the error is %.1f dB, want under -100", where, errorDB)
				}
			}
			if p.Stderr.Count("headphones") != 1 {
				t.Error("there was no warning of feedback")
			}
		})
	}
}

func TestOneChosenInputPlaysOnBothOutputs(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	play(t, jack.Rig, "--host", "jack", "--preset", "identity", "--input-channel", "2")
	jack.Start("jack_simple_client") // its tone must not be heard
	jack.Connect("jack_simple_client:output1", inPort)
	playTone(t, jack, "basilar:in_1", 1000)
	both := jack.Record(1, outPort, "basilar:out_1")()[rateHz:]
	for channel := range 2 {
		if purity := measure.PurityDB(synth.Channel(both, channel, 2), rateHz, 20, 1000); purity < 80 {
			t.Errorf("on output %d the second input is only %.1f dB above all else", channel, purity)
		}
	}
}

// worstPurityDB returns the least that any 43 ms of sound holds at the tones over what it holds elsewhere.
func worstPurityDB(sound []float64, hz ...float64) float64 {
	const window, marginHz = 2048, 150
	worst := math.Inf(1)
	for start := 0; start+window <= len(sound); start += window / 4 {
		worst = min(worst, measure.PurityDB(sound[start:start+window], rateHz, marginHz, hz...))
	}
	return worst
}

func TestChangesMakeNoClick(t *testing.T) {
	slow(t)
	const hz = 1000
	jack := testrig.NewJACK(t)
	config := jack.Path("stage.toml")
	writeFile(t, config, "chain = ['pitch']\npitch.semitones = 7")
	p := playOnJACK(t, jack, "--config", config, "--osc", "0", "--record", jack.Path("show.wav"))
	playTone(t, jack, inPort, hz)
	listen(jack, outPort)
	for _, change := range [][]string{
		{"/preset", "s", "identity"}, {"/preset", "s", "stage.toml"}, {"/bypass", "i", "1"}, {"/bypass", "i", "0"},
		{"/preset", "s", "pitch"},
	} {
		p.osc(jack.Rig, change...)
		time.Sleep(300 * time.Millisecond)
	}
	for i, text := range []string{"chain = ['pitch']\npitch.semitones = 12", "chain = ['eq', 'pitch']\npitch.semitones = 7"} {
		writeFile(t, config, text)
		p.await(`"reloaded`, i+1)
		listen(jack, outPort) // a second of the server's time, which can lag the clock
	}
	p.end(jack.Rig, syscall.SIGTERM)

	sound := testrig.Load(t, jack.Path("show.wav"))
	sound = sound[slices.IndexFunc(sound, func(x float64) bool { return x > 0.1 })+rateHz/2 : len(sound)-rateHz/5]
	tones := []float64{hz, hz * math.Exp2(7.0/12), 2 * hz}
	for _, tone := range tones {
		if share := measure.PurityDB(sound, rateHz, 50, tone); share < -20 {
			t.Errorf("%.0f Hz is at %.1f dB: a change was not heard", tone, share)
		}
	}
	worst := worstPurityDB(sound, tones...)
	if t.Logf("the worst moment is %.1f dB", -worst); worst < 60 {
		t.Errorf("there is a click at %.1f dB, want under -60", -worst)
	}
}

func TestANewPeriodAddsNoClick(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	playOnJACK(t, jack, "--preset", "identity")
	playTone(t, jack, inPort, 1000)
	heard := jack.Record(2, "jackplay:out_1", outPort)
	for _, period := range []string{"1024", "128"} {
		time.Sleep(200 * time.Millisecond)
		jack.Run("jack_bufsize", period)
	}
	both := heard()
	in, out := synth.Channel(both, 0, 2), synth.Channel(both, 1, 2)
	errorDB := measure.ErrorDB(out[engineFrames+rateHz/10:], in[rateHz/10:len(in)-engineFrames])
	if t.Logf("%.1f dB", errorDB); errorDB > -100 {
		t.Errorf("the output differs from what the server delivered by %.1f dB", errorDB)
	}
}

func TestDropoutsLeaveTheLatencyAsItWas(t *testing.T) {
	slow(t)
	jack := testrig.NewHastyJACK(t)
	jack.Run("jack_bufsize", "1024") // long enough that a busy machine adds few dropouts of its own
	p := playOnJACK(t, jack, "--preset", "identity")
	before := jack.RoundTrip(inPort, outPort)
	for range 3 {
		p.signalAudio(jack.Rig, syscall.SIGSTOP)
		time.Sleep(100 * time.Millisecond)
		p.signalAudio(jack.Rig, syscall.SIGCONT)
		time.Sleep(100 * time.Millisecond)
	}
	p.await(`"dropouts;`, 1)
	if after := jack.RoundTrip(inPort, outPort); before != 1024+engineFrames || after != before {
		t.Errorf("the round trip went from %d to %d frames, want %d", before, after, 1024+engineFrames)
	}
}
