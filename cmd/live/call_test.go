package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/chromium"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

// recordInBrowser takes the microphone with a label, as a call's page does, and gives the level of each 40 ms.
const recordInBrowser = `(async (label, seconds) => {
	const plain = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
	const { deviceId } = (await navigator.mediaDevices.enumerateDevices()).find((d) => d.kind === "audioinput" && d.label === label);
	const [track] = (await navigator.mediaDevices.getUserMedia({ audio: { ...plain, deviceId: { exact: deviceId } } })).getTracks();
	const reader = new MediaStreamTrackProcessor({ track, maxBufferSize: 500 }).readable.getReader();
	const levels = [];
	for (let energy = 0, frames = 0; levels.length < 25 * seconds;) {
		const { value } = await reader.read();
		const samples = new Float32Array(value.numberOfFrames);
		value.copyTo(samples, { planeIndex: 0, format: "f32-planar" });
		energy += samples.reduce((sum, x) => sum + x * x, 0);
		if ((frames += samples.length) >= value.sampleRate / 25) {
			levels.push(10 * Math.log10(energy / frames + 1e-20));
			energy = frames = 0;
		}
		value.close();
	}
	track.stop();
	return levels;
})`

// quietAndLoud returns the levels of the pauses and of the words.
func quietAndLoud(levels []float64) (quiet, loud float64) {
	slices.Sort(levels)
	return levels[len(levels)/6], levels[len(levels)*9/10]
}

func TestABrowserRecordsDenoisedSpeechAndThePageMutesIt(t *testing.T) {
	onBothServers(t, func(t *testing.T, server *testrig.Pulse) {
		voice := synth.Speech(1, "  hasalo  wetesa ", 150, 0.05)
		noisy := synth.Add(voice, synth.Fan(1, rateHz, len(voice), 0.01))
		var levels []float64
		for part := range slices.Chunk(noisy, rateHz/25) {
			levels = append(levels, measure.LevelDB(part))
		}
		pausesIn, speechIn := quietAndLoud(levels)
		server.NewMicrophone("desk", noisy)
		p := playVirtualMic(t, server, "--web", "0")
		page := chromium.Open(t, server.Rig)
		page.Run(chromedp.Navigate(p.field("url")))
		page.Await(`document.body.dataset.condition === "Idle" && document.getElementById("route").textContent.startsWith("desk")`)

		pauses, speech := quietAndLoud(chromium.Evaluate[[]float64](page, fmt.Sprintf(`%s(%q, 4)`, recordInBrowser, soundserver.SourceDescription))[25:])
		t.Logf("the pauses fell by %.1f dB and the speech by %.1f dB", pausesIn-pauses, speechIn-speech)
		if pauses > pausesIn-15 || math.Abs(speech-speechIn) > 3 {
			t.Fail()
		}

		call := server.Record(soundserver.SourceName)
		page.Await(`document.body.dataset.condition === "In a call"`)
		page.Run(chromedp.KeyEvent("m"))
		page.Await(`document.title.startsWith("Muted")`)
		carries(t, call, "when muted", silence)
		page.Await(`document.querySelector("#output .level").textContent === "silent"`)
		p.Signal(syscall.SIGSTOP)
		page.Await(`document.body.dataset.condition === "Reconnecting" && document.querySelector("#input .level").textContent === "–"`)
	})
}

func TestSettingsAreRememberedUnlessAFlagOverridesThem(t *testing.T) {
	slow(t)
	server := testrig.NewPulseAudio(t)
	p := playVirtualMic(t, server)
	p.osc(server.Rig, "/preset", "s", "voice")
	p.osc(server.Rig, "/pitch/semitones", "i", "-3")
	p.osc(server.Rig, "/mute", "i", "1")
	p.awaitSetting("mute", "true")
	p.end(server.Rig, syscall.SIGTERM)

	for flags, want := range map[string]string{
		"": "\nsemitones = -3", "--set denoise.depth_db=9": "\nsemitones = -3", "--set pitch.semitones=2": "\nsemitones = 2", "--preset voice": "\nsemitones = 0",
	} {
		if got := server.Run(server.Self(), strings.Fields("--virtual-mic --print-config "+flags)...); !strings.Contains(got, want) {
			t.Errorf("with %q, want %q in\n%s", flags, want, got)
		}
	}
	p = playVirtualMic(t, server)
	p.awaitSetting("pitch.semitones", "-3")
	p.awaitSetting("mute", "true")
	p.osc(server.Rig, "/reset", "i", "1")
	p.awaitSetting("pitch.semitones", "0")
	p.end(server.Rig, syscall.SIGTERM)

	path := server.Path("basilar/microphone.json")
	whole, _ := os.ReadFile(path) // without it, the warning is missed
	writeFile(t, path, string(whole[:len(whole)/2]))
	p = playVirtualMic(t, server)
	p.await("saved settings cannot be used", 1)
	p.awaitSetting("preset", "denoise")
	if aside, _ := filepath.Glob(path + ".damaged-*"); len(aside) != 1 {
		t.Errorf("set aside: %v", aside)
	}
}

func TestJACKDevicesWithParenthesesPlayAndPipeWiresJACKIsPointedOut(t *testing.T) {
	slow(t)
	const card = "Card (USB) 2+2"
	jack := testrig.NewJACK(t)
	jack.Start("jack_thru", card)
	jack.AwaitPort(card + ":output_2")
	playOnJACK(t, jack, "--preset", "identity", "--input", "(usb)", "--output", card)
	jack.AwaitConnection(inPort, card)
	jack.AwaitConnection(outPort, card)

	refused(t, testrig.NewPipeWire(t).Rig, 1, "pw-jack", "--host", "jack")
}
