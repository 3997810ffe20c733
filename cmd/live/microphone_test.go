package main

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/host/pulse"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

func onBothServers(t *testing.T, test func(*testing.T, *testrig.Pulse)) {
	slow(t)
	for name, start := range map[string]func(*testing.T) *testrig.Pulse{"PulseAudio": testrig.NewPulseAudio, "PipeWire": testrig.NewPipeWire} {
		t.Run(name, func(t *testing.T) { test(t, start(t)) })
	}
}

func playVirtualMic(t *testing.T, server *testrig.Pulse, args ...string) program {
	t.Helper()
	return play(t, server.Rig, append([]string{"--virtual-mic", "--input", "desk", "--buffer", "80ms"}, args...)...)
}

// levelsDB returns the level of the quiet and of the loud tenths of a second. These servers can
// slip, so levels are all that can be compared.
func levelsDB(sound []float64) (quiet, loud float64) {
	var levels []float64
	for part := range slices.Chunk(sound, rateHz/10) {
		levels = append(levels, measure.LevelDB(part))
	}
	slices.Sort(levels)
	return levels[len(levels)/5], levels[len(levels)*9/10]
}

func TestTheVirtualMicrophoneCarriesDenoisedSpeech(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		// Vowels of 0.3 s, with pauses as long, in hiss.
		noisy := synth.Noise(1, 45*rateHz, 0.01)
		for i, x := range synth.Tones(rateHz, 45, 0.05, 140, 280, 420, 560, 700, 1120, 2520) {
			noisy[i] += x * max(math.Sin(2*math.Pi*float64(i)/(0.6*rateHz)), 0)
		}
		server.PlugIn()
		p := playVirtualMic(t, server, "--set", "denoise.method=statistical")
		server.Play(noisy)
		server.AwaitSound(pulse.SourceName)
		pausesIn, speechIn := levelsDB(noisy)
		time.Sleep(time.Second) // for the denoiser to learn the noise
		var pauses, speech float64
		testrig.Eventually(t, "two seconds with no gap, which a busy machine can leave", func() bool {
			sound := server.Record(pulse.SourceName, 2)()
			pauses, speech = levelsDB(sound)
			return !slices.ContainsFunc(slices.Collect(slices.Chunk(sound, rateHz/10)),
				func(part []float64) bool { return measure.LevelDB(part) < -100 })
		})
		t.Logf("the pauses fell by %.1f dB and the speech by %.1f dB", pausesIn-pauses, speechIn-speech)
		if pauses > pausesIn-10 || math.Abs(speech-speechIn) > 3 {
			t.Errorf("the pauses went from %.1f to %.1f dB, and the speech from %.1f to %.1f dB", pausesIn, pauses, speechIn, speech)
		}
		if p.field("real_time") != "false" {
			t.Error("at real-time priority, PortAudio's spinning starves the server")
		}
		refused(t, server.Rig, 1, "another process", "--virtual-mic")

		children := p.children(server.Rig)
		p.Signal(syscall.SIGKILL)
		awaitGone(t, server.Rig, children)
		p = playVirtualMic(t, server)
		if sources := server.Sources(); strings.Count(sources, pulse.SourceName) != 1 {
			t.Errorf("after a crash and a new start, the sources are\n%s", sources)
		}
		p.end(server.Rig, syscall.SIGTERM)
		if sources := server.Sources(); strings.Contains(sources, "basilar") {
			t.Errorf("after the exit, the sources are\n%s", sources)
		}
	})
}

func TestTheVirtualMicrophoneNeverFeedsBack(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		tone := synth.Tones(rateHz, 30, 0.25, toneHz)
		unplug := server.PlugIn()
		talker := server.Play(tone)
		p := playVirtualMic(t, server, "--preset", "identity")
		server.Run("pactl", "set-default-source", pulse.SourceName)
		server.AwaitSound(pulse.SourceName)

		// With identity, whatever is caught in the loop would circle for ever.
		unplug()
		talker.Stop()
		p.await("plug it in again", 1)
		testrig.Eventually(t, "silence", func() bool { return measure.LevelDB(server.Record(pulse.SourceName, 0.4)()) < -100 })
		server.PlugIn()
		server.Play(tone)
		server.AwaitSound(pulse.SourceName)

		lost := p.Stderr.Count("sound was lost")
		server.Server.Signal(syscall.SIGKILL)
		within(t, "the report", timed(func() { p.await("sound was lost", lost+1) }), 2)
		played := p.Stderr.Count(`"playing"`)
		server.StartServer()
		server.PlugIn()
		within(t, "the return", timed(func() { p.await(`"playing"`, played+1) }), 5)
		server.Play(tone)
		server.AwaitSound(pulse.SourceName)
		server.Server.Signal(syscall.SIGSTOP)
		p.end(server.Rig, syscall.SIGTERM)
	})
}

func TestAStallOfPulseAudioLeavesNoLag(t *testing.T) {
	slow(t)
	server := testrig.NewPulseAudio(t)
	server.PlugIn()
	p := playVirtualMic(t, server, "--preset", "identity", "--status-every", "250ms")
	latencyMs := func() float64 {
		ms, _ := strconv.ParseFloat(p.field("latency_ms"), 64)
		return ms
	}
	p.await(`"status"`, 10)
	before := latencyMs()
	server.Server.Signal(syscall.SIGSTOP)
	time.Sleep(800 * time.Millisecond)
	server.Server.Signal(syscall.SIGCONT)
	p.await(`"status"`, p.Stderr.Count(`"status"`)+4)
	lagging := latencyMs()
	testrig.Eventually(t, "the latency to fall back", func() bool { return latencyMs() < before+100 })
	t.Logf("%.0f ms, then %.0f, then %.0f", before, lagging, latencyMs())
}
