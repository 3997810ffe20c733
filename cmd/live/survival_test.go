package main

import (
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// within checks a promised time. A busy machine can add to any, so the test allows twice as long,
// and logs the figure.
func within(t *testing.T, what string, took time.Duration, promisedSeconds float64) {
	t.Helper()
	if t.Logf("%s took %.2f s", what, took.Seconds()); took.Seconds() > 2*promisedSeconds {
		t.Errorf("%s took %v, and is promised within %g s", what, took, promisedSeconds)
	}
}

func TestTheSoundReturnsWithTheServer(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	p := playOnJACK(t, jack, "--preset", "identity", "--osc", "0", "--midi")
	p.osc(jack.Rig, "/preset", "s", "pitch")
	jack.Server.Signal(syscall.SIGKILL)
	within(t, "the report", timed(func() { p.await("sound was lost", 1) }), 2)

	p.osc(jack.Rig, "/pitch/semitones", "i", "5") // the desk works while the sound is away
	p.await("still waiting", 1)
	jack.StartServer()
	within(t, "the return", timed(func() { p.await(`"playing"`, 2) }), 5)
	jack.AwaitPort("basilar-midi:in")
	playTone(t, jack, inPort, toneHz)
	hear(t, jack, 5)

	jack.Server.Signal(syscall.SIGKILL)
	p.end(jack.Rig, syscall.SIGTERM)
}

func TestAFrozenServerCannotHoldUpTheExit(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	p := playOnJACK(t, jack, "--preset", "identity")
	jack.Server.Signal(syscall.SIGSTOP)
	p.await("sound was lost", 1)
	time.Sleep(400 * time.Millisecond) // by when the next audio process hangs in opening
	p.end(jack.Rig, syscall.SIGTERM)
	jack.Server.Signal(syscall.SIGKILL)
}

func TestACrashedAudioProcessIsReplacedAndEndsWithItsParent(t *testing.T) {
	t.Parallel()
	jack := testrig.NewHastyJACK(t)
	p := playOnJACK(t, jack, "--preset", "identity")
	p.signalAudio(jack.Rig, syscall.SIGKILL)
	p.await("the audio process ended (signal: killed", 1)
	p.await(`"playing"`, 2)
	orphans := p.children(jack.Rig)
	p.Signal(syscall.SIGKILL)
	awaitGone(t, jack.Rig, orphans)
}

func TestAPanicInAnEffectLeavesTheDrySound(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	p := playOnJACK(t, jack, "--set", "chain=fragile", "--osc", "0")
	playTone(t, jack, inPort, toneHz)
	p.osc(jack.Rig, "/fragile/broken", "i", "1")
	p.await("the effect fragile failed: it panicked: broken", 1)
	hear(t, jack, 0)
	p.osc(jack.Rig, "/reset", "i", "1")
	if level := measure.LevelDB(listen(jack, outPort)); level > -100 {
		t.Errorf("the reset did not bring the effect back: the level is %.1f dB", level)
	}
}

func TestABadDiskCostsOnlyTheRecording(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	// A pipe that is open but not read is a disk that stalls; once closed, it is one that fails.
	path := jack.Path("disk.wav")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	disk, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	p := playOnJACK(t, jack, "--preset", "identity", "--record", path)
	playTone(t, jack, inPort, toneHz)
	for _, state := range []string{"stalled", "failed"} {
		if purity := measure.PurityDB(listen(jack, outPort), rateHz, 20, toneHz); purity < 80 {
			t.Errorf("with a %s disk the tone is only %.1f dB pure", state, purity)
		}
		_ = disk.Close()
		p.await("the recording has stopped", 1)
	}
	p.end(jack.Rig, syscall.SIGTERM)
}
