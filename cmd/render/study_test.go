package main

import (
	"bytes"
	"image/png"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

const studyRateHz = 8000

// studyFolder moves to a new folder that holds a stereo mixture of two tones, and guides for it.
func studyFolder(t *testing.T) (mixture, wanted []float64) {
	t.Helper()
	t.Chdir(t.TempDir())
	low, high := synth.Tones(studyRateHz, 2.1, 0.3, 440), synth.Tones(studyRateHz, 2.1, 0.3, 523)
	wanted = synth.Interleave(low, synth.Scale(low, -0.5))
	mixture = synth.Add(wanted, synth.Interleave(high, high))
	broken := synth.Scale(low, 1)
	broken[0] = math.NaN()
	for name, file := range map[string]struct {
		samples          []float64
		rateHz, channels int
	}{
		"in.wav":     {mixture, studyRateHz, 2},
		"guide.wav":  {synth.Scale(broken, 0.01), studyRateHz, 1},
		"short.wav":  {low[:studyRateHz], studyRateHz, 1},
		"silent.wav": {make([]float64, 100), studyRateHz, 1},
		"fast.wav":   {low, 2 * studyRateHz, 1},
	} {
		if err := sndfile.Save(name, file.samples, sndfile.Info{RateHz: file.rateHz, Channels: file.channels, Depth: "double"}); err != nil {
			t.Fatal(err)
		}
	}
	return mixture, wanted
}

func studyRun(t *testing.T, line string) (stderr string, status int) {
	t.Helper()
	var out, errs strings.Builder
	status = command.Run(t.Context(), strings.Fields(line), &out, &errs)
	return errs.String(), status
}

func TestGuideKeepsWhatItOccupiesAndTheRemainderHasTheRest(t *testing.T) {
	mixture, wanted := studyFolder(t)
	for guide, lastSeconds := range map[string]float64{"guide.wav": 1.7, "short.wav": 0.7} {
		if stderr, status := studyRun(t, "--guide "+guide+" --remainder rest.wav in.wav out.wav"); status != 0 {
			t.Fatal(stderr)
		}
		kept, _, keptErr := sndfile.Load(t.Context(), "out.wav")
		rest, _, restErr := sndfile.Load(t.Context(), "rest.wav")
		if keptErr != nil || restErr != nil || len(kept) != len(mixture) || len(rest) != len(mixture) {
			t.Fatalf("%s: %d and %d samples from %d (%v, %v)", guide, len(kept), len(rest), len(mixture), keptErr, restErr)
		}
		if db := measure.ErrorDB(synth.Add(kept, rest), mixture); db > -280 {
			t.Errorf("%s: the sum is off by %.0f dB", guide, db)
		}
		from, to := 2*studyRateHz*3/10, 2*int(lastSeconds*studyRateHz)
		if db := measure.ErrorDB(kept[from:to], wanted[from:to]); db > -40 {
			t.Errorf("%s: the tone is off by %.0f dB", guide, db)
		}
		if db := measure.LevelDB(kept[3*studyRateHz:]); guide == "short.wav" && db > -60 {
			t.Errorf("%.0f dB is kept after the guide has ended", db)
		}
	}
}

func TestPlotDrawsBeforeAndAfter(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	studyFolder(t)
	var pictures [][]byte
	for _, flags := range []string{"-p identity", "-p identity --reassigned", "--guide guide.wav"} {
		stderr, status := studyRun(t, flags+" --plot a.png in.wav out.wav")
		data, _ := os.ReadFile("a.png")
		if _, err := png.DecodeConfig(bytes.NewReader(data)); status != 0 || err != nil {
			t.Fatalf("%s: %s %v", flags, stderr, err)
		}
		if len(pictures) > 0 && bytes.Equal(data, pictures[0]) {
			t.Errorf("%s makes no difference to the picture", flags)
		}
		pictures = append(pictures, data)
	}
}

func TestGuideAndPlotRefuseBeforeWritingAnything(t *testing.T) {
	studyFolder(t)
	for line, want := range map[string]string{
		"--guide fast.wav in.wav out.wav":                        "resample the guide",
		"--guide silent.wav in.wav out.wav":                      "is silent",
		"--guide missing.wav in.wav out.wav":                     "missing.wav",
		"--guide - in.wav out.wav":                               "needs a file",
		"--guide guide.wav in.wav guide.wav":                     "would overwrite",
		"--guide guide.wav --remainder in.wav in.wav out.wav":    "would overwrite",
		"--guide guide.wav --remainder ./out.wav in.wav out.wav": "two outputs",
		"--guide guide.wav -p pitch in.wav out.wav":              "runs no effects",
		"--guide guide.wav --guide-range -25 in.wav out.wav":     "above 0",
		"--remainder rest.wav in.wav out.wav":                    "needs --guide",
		"--reassigned in.wav out.wav":                            "needs --plot",
		"--plot guide.wav in.wav out.wav":                        "end in .png",
		"--plot nowhere/a.png in.wav out.wav":                    "no folder",
		"--plot a.png in.wav -":                                  "needs a file",
	} {
		if stderr, status := studyRun(t, line); status == 0 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d and %q, want %q", line, status, stderr, want)
		}
	}
	if files, _ := os.ReadDir("."); len(files) != 5 {
		t.Errorf("the folder now holds %v", files)
	}
}
