// Package web tries the npm package in a real browser.
package web

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/chromium"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

var build = sync.OnceValues(func() ([]byte, error) { return exec.Command("make", "-C", "..", "web").CombinedOutput() })

func newRig(t *testing.T) *testrig.Rig {
	t.Helper()
	testengine.SkipIfShort(t)
	testrig.Need(t, "chromium")
	testrig.Need(t, "npm")
	if out, err := build(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return testrig.New(t)
}

func visit(t *testing.T, rig *testrig.Rig, folder string) chromium.Page {
	t.Helper()
	server := httptest.NewServer(http.FileServer(http.Dir(folder)))
	t.Cleanup(server.Close)
	page := chromium.Open(t, rig)
	page.Run(chromedp.Navigate(server.URL))
	return page
}

// install opens a page of a project that has installed the package from its tarball.
func install(t *testing.T) chromium.Page {
	t.Helper()
	rig := newRig(t)
	tarballs, _ := filepath.Glob("../build/web/*.tgz")
	if info, err := os.Stat(tarballs[0]); err != nil || info.Size() > 3.5e6 {
		t.Fatal("the download is over 3.5 MB", info, err)
	}
	rig.Run("npm", "install", "--offline", "--no-audit", "--prefix", rig.Path("project"), tarballs[0])
	rig.Run("cp", "testdata/offline.html", rig.Path("project/index.html"))
	page := visit(t, rig, rig.Path("project"))
	page.Await("window.play")
	return page
}

type played struct {
	Channels      [][]float64
	LatencyFrames int
}

func play(page chromium.Page, create, options string, rateHz int, change string, channels ...[]float64) played {
	samples, _ := json.Marshal(channels) // they are finite
	return chromium.Evaluate[played](page, fmt.Sprintf("play(%q, {%s}, %d, %s, %s)", create, options, rateHz, samples, change))
}

func noisySpeech(seed uint64) []float64 {
	x := synth.Speech(seed, "halowe", 150, 0.05)[:20000]
	for i, v := range synth.Add(x, synth.Noise(seed, len(x), 0.005)) {
		x[i] = float64(float32(v))
	}
	return x
}

func TestThePackage(t *testing.T) {
	page := install(t)
	for _, c := range []struct {
		create, options, words string
		rateHz, channels       int
	}{
		{"createDenoiseNode", "", "denoise", 48000, 1},
		{"createDenoiseNode", "depth_db: 17.3, latencyMs: 20", "denoise denoise.depth_db=17.3 latency=20ms", 44100, 2},
		{"createPitchNode", "semitones: -2.1", "pitch pitch.semitones=-2.1", 48000, 1},
		{"createPitchNode", "semitones: 0, steps: 2, key: 'Eb', scale: 'minor'", "pitch pitch.semitones=0 pitch.steps=2 pitch.key=Eb pitch.scale=minor", 44100, 2},
	} {
		channels := [][]float64{noisySpeech(1), noisySpeech(2)}[:c.channels]
		e := testengine.New(t, c.words, c.rateHz, c.channels)
		want, got := testengine.Play(t, e, synth.Interleave(channels...)), play(page, c.create, c.options, c.rateHz, "null", channels...)
		if db := measure.ErrorDB(synth.Interleave(got.Channels...), want); db > -100 || got.LatencyFrames != e.Latency() {
			t.Errorf("%s: %.0f dB off, and %d frames late, not %d", c.words, db, got.LatencyFrames, e.Latency())
		}
	}

	tone := play(page, "createPitchNode", "semitones: 12", 48000, "{semitones: -12}", synth.Tones(48000, 1.2, 0.2, 440)).Channels[0]
	for hz, part := range map[float64][]float64{880: tone[12000:24000], 220: tone[44000:56000]} {
		if got := measure.FrequencyHz(part, 48000); math.Abs(measure.Cents(got, hz)) > 2 {
			t.Errorf("got %g Hz, want %g", got, hz)
		}
	}

	for options, want := range map[string]string{"semitone: 1": "semitones", "key: 'H'": "one of C", "pan: NaN": "from -1 to 1", "latencyMs: 0.01": "latency"} {
		said := chromium.Evaluate[string](page, fmt.Sprintf("play('createPitchNode', {%s}, 48000, [[0]]).then(() => '', String)", options))
		if !strings.Contains(said, want) {
			t.Errorf("%s gave %q", options, said)
		}
	}
}

func TestTheDemonstrationDrawsAFile(t *testing.T) {
	rig := newRig(t)
	if err := sndfile.Save(rig.Path("noisy.wav"), noisySpeech(1), sndfile.Info{RateHz: 48000, Channels: 1}); err != nil {
		t.Fatal(err)
	}
	page := visit(t, rig, "../build/web")
	page.Await(`document.getElementById("latency").textContent`)
	page.Run(chromedp.Click("#bypass"), chromedp.SetUploadFiles("#file", []string{rig.Path("noisy.wav")}))
	page.Await(`document.getElementById("after").getContext("2d").getImageData(449, 0, 1, 160).data.some((v, i) => i % 4 == 0 && v > 100)`)
}
