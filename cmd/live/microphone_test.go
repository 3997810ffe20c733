package main

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

// Each place that sound could come from has a tone of its own.
const (
	deskHz, deskRightHz, headsetHz, musicHz = 440, 1130, 1870, 3010
	silence                                 = 0
)

func onBothServers(t *testing.T, test func(*testing.T, *testrig.Pulse)) {
	slow(t)
	for name, start := range map[string]func(*testing.T) *testrig.Pulse{"PulseAudio": testrig.NewPulseAudio, "PipeWire": testrig.NewPipeWire} {
		t.Run(name, func(t *testing.T) { test(t, start(t)) })
	}
}

func playVirtualMic(t *testing.T, server *testrig.Pulse, args ...string) program {
	t.Helper()
	return play(t, server.Rig, append([]string{"--virtual-mic", "--osc", "0"}, args...)...)
}

// tones returns a channel for each frequency. A second of them loops without a seam.
func tones(hz ...float64) (channels [][]float64) {
	for _, f := range hz {
		channels = append(channels, synth.Tones(rateHz, 1, 0.25, f))
	}
	return channels
}

// loudestDB returns the level of a tone in the tenth of a second where it is loudest.
func loudestDB(sound []float64, hz float64) float64 {
	loudest := 1e-10
	for at := 0; at+rateHz/10 <= len(sound); at += rateHz / 40 {
		loudest = max(loudest, cmplx.Abs(measure.Phasor(sound[at:][:rateHz/10], rateHz, hz)))
	}
	return 20 * math.Log10(loudest)
}

// carries waits until the call has that tone or silence, and then checks that it has no other.
func carries(t *testing.T, call *testrig.Recorder, when string, wantHz float64) {
	t.Helper()
	start := time.Now()
	testrig.Eventually(t, "the right sound "+when, func() bool {
		sound := call.Next(0.1)
		return wantHz == silence && slices.Max(sound) == 0 || wantHz != silence && loudestDB(sound, wantHz) > -13
	})
	within(t, "the right sound "+when, time.Since(start), 2)
	// A busy machine makes gaps, whose edges have every frequency. A leak would be in each try.
	for range 5 {
		sound := call.Next(0.3)
		leaks := func(hz float64) bool { return hz != wantHz && loudestDB(sound, hz) > -75 }
		if !slices.ContainsFunc([]float64{deskHz, deskRightHz, headsetHz, musicHz}, leaks) {
			return
		}
	}
	t.Errorf("%s, the call has a wrong tone", when)
}

func TestTheCallGetsTheDefaultMicrophoneOrSilenceAndNothingElse(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		p := playVirtualMic(t, server, "--preset", "identity")
		call := server.Record(soundserver.SourceName)
		setDefault := func(source string) {
			// The server moves a program that records from the default, so that caller must dial again.
			redial := strings.TrimSpace(server.Run("pactl", "get-default-source")) == soundserver.SourceName
			if server.Run("pactl", "set-default-source", source); redial {
				call.Stop()
				call = server.Record(soundserver.SourceName)
			}
		}
		carries(t, call, "with no device at all", silence)
		speakers := server.NewSpeaker("speakers", tones(musicHz)...)
		setDefault("speakers.monitor")
		carries(t, call, "with no microphone", silence)
		p.await("there is no microphone", 1)
		speakers.Unplug()
		server.Loop("@DEFAULT_SINK@", tones(musicHz)...)
		call = server.Record(soundserver.SourceName)
		carries(t, call, "with no output", silence)
		speakers.PlugIn()
		server.Run("pactl", "set-default-sink", "speakers")

		desk := server.NewMicrophone("desk", tones(deskHz, deskRightHz)...)
		setDefault("desk")
		call.Stop() // with no other, the virtual microphone had been the default
		call = server.Record(soundserver.SourceName)
		carries(t, call, "with a microphone", deskHz)
		server.NewMicrophone("headset", tones(headsetHz)...)
		setDefault("headset")
		carries(t, call, "with a new default", headsetHz)
		p.signalAudio(server.Rig, syscall.SIGSTOP)
		time.Sleep(300 * time.Millisecond)
		p.signalAudio(server.Rig, syscall.SIGCONT)
		carries(t, call, "after a stall", headsetHz)

		setDefault("desk")
		carries(t, call, "with the first default again", deskHz)
		server.Run("pactl", "load-module", "module-remap-source", "source_name=echo", "master="+soundserver.SourceName)
		for _, source := range []string{soundserver.SourceName, "echo"} {
			server.AwaitSource(source)
			time.Sleep(200 * time.Millisecond) // for its link to be made
			setDefault(source)
			carries(t, call, "with the default "+source, deskHz)
		}
		desk.Unplug()
		carries(t, call, "once that microphone is gone", silence)
		p.osc(server.Rig, "/input", "s", "heads")
		carries(t, call, "once another is chosen", headsetHz)
		p.osc(server.Rig, "/mute", "i", "1")
		carries(t, call, "when muted", silence)
	})
}

func TestANamedMicrophoneAndChannelAreKeptThroughEveryLoss(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		desk := server.NewMicrophone("desk", tones(deskHz, deskRightHz)...)
		server.NewMicrophone("desk2", tones(headsetHz, musicHz)...)
		p := playVirtualMic(t, server, "--preset", "identity", "--input", "desk", "--input-channel", "2")
		refused(t, server.Rig, 1, "another process", "--virtual-mic")
		call := server.Record(soundserver.SourceName)
		carries(t, call, "at first", deskRightHz)
		desk.Unplug()
		carries(t, call, "when it is unplugged", silence)
		p.await("plug it in again", 1)
		desk.PlugIn()
		carries(t, call, "when it is back", deskRightHz)

		children := p.children(server.Rig)
		p.Signal(syscall.SIGKILL)
		awaitGone(t, server.Rig, children)
		p = playVirtualMic(t, server) // which remembers all
		carries(t, server.Record(soundserver.SourceName), "after a crash and a new start", deskRightHz)
		if sources := server.Sources(); strings.Count(sources, soundserver.SourceName) != 1 {
			t.Errorf("after a crash and a new start, the sources are\n%s", sources)
		}

		server.Kill()
		within(t, "the report", timed(func() { p.await("sound was lost", 1) }), 2)
		server.StartServer()
		within(t, "the return", timed(func() { server.AwaitSource(soundserver.SourceName) }), 2)
		server.NewMicrophone("desk", tones(deskHz, deskRightHz)...)
		carries(t, server.Record(soundserver.SourceName), "after the server's return", deskRightHz)
		p.end(server.Rig, syscall.SIGTERM)
		if sources := server.Sources(); strings.Contains(sources, "basilar") {
			t.Errorf("after the exit, the sources are\n%s", sources)
		}

		p = playVirtualMic(t, server)
		server.Server.Signal(syscall.SIGSTOP)
		p.end(server.Rig, syscall.SIGTERM)
	})
}

func TestBetweenCallsTheMicrophoneIsLetGoAndNothingIsKept(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		desk := server.NewMicrophone("desk", tones(deskHz)...)
		// At this latency the engine holds a good part of a word.
		p := playVirtualMic(t, server, "--preset", "identity", "--latency", "200ms")
		running := func() bool {
			return slices.ContainsFunc(strings.Split(server.Sources(), "\n"), func(line string) bool {
				return strings.Contains(line, "\tdesk\t") && strings.Contains(line, "RUNNING")
			})
		}
		if running() {
			t.Error("the microphone is open before any call")
		}
		call := server.Record(soundserver.SourceName)
		carries(t, call, "in the first call", deskHz)
		if p.awaitSetting("listening", "true"); !running() {
			t.Error("the server does not say that the microphone is open, so this test cannot tell")
		}
		call.Stop()
		p.awaitSetting("listening", "false")
		testrig.Eventually(t, "the microphone to be let go", func() bool { return !running() })

		desk.Unplug()
		server.NewMicrophone("headset", synth.Tones(rateHz, 1, 0.01, headsetHz)) // faint, or its start would splash
		server.Run("pactl", "set-default-source", "headset")
		p.await("the microphone is headset", 1)
		call = server.Record(soundserver.SourceName)
		testrig.Eventually(t, "the second call", func() bool { return loudestDB(call.Next(0.3), headsetHz) > -41 })
		if level := loudestDB(call.All(), deskHz); level > -60 {
			t.Errorf("the second call has the first at %.0f dB", level)
		}
	})
}

// delay returns how much later a click reaches a caller through the virtual microphone: the median of
// a few.
func delay(direct, through *testrig.Recorder) time.Duration {
	since := time.Now()
	through.Next(1.6)
	var delays []time.Duration
	for _, heard := range through.ClicksSince(since.Add(300 * time.Millisecond)) {
		for _, made := range direct.ClicksSince(since) {
			if late := heard.Sub(made); late > -50*time.Millisecond && late < 200*time.Millisecond {
				delays = append(delays, late)
			}
		}
	}
	if len(delays) < 3 {
		return time.Hour
	}
	slices.Sort(delays)
	return delays[len(delays)/2]
}

func TestStallsLeaveNoDelay(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		clicks := make([]float64, rateHz/4)
		clicks[0] = 0.9
		server.NewSpeaker("desk", clicks)
		p := playVirtualMic(t, server, "--preset", "identity", "--input", "desk")
		direct, through := server.Record("desk.monitor"), server.Record(soundserver.SourceName)
		random := rand.New(rand.NewPCG(1, 1))
		for range 8 {
			p.signalAudio(server.Rig, syscall.SIGSTOP)
			time.Sleep(time.Duration(10+random.IntN(140)) * time.Millisecond)
			p.signalAudio(server.Rig, syscall.SIGCONT)
			time.Sleep(50 * time.Millisecond)
		}
		testrig.Eventually(t, "a delay near the engine's", func() bool {
			got := delay(direct, through)
			t.Log(got)
			return got < 30*time.Millisecond
		})
		if p.Stderr.Count("sound was lost") > 0 {
			t.Error("the stream was opened afresh")
		}
	})
}
