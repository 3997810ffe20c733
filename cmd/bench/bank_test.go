package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

func runLine(t *testing.T, line string) (stdout, stderr string, status int) {
	t.Helper()
	var out, errs strings.Builder
	status = cli.Command{Name: "bench", Subcommands: subcommands}.Run(t.Context(), strings.Fields(line), &out, &errs)
	return out.String(), errs.String(), status
}

// bankFigures has the fields that the reference and our report share.
type bankFigures struct {
	CentreHz       []float64 `json:"centre_hz"`
	BandwidthHz    []float64 `json:"bandwidth_hz"`
	FrameRatio     float64   `json:"frame_ratio"`
	RoundtripError float64   `json:"roundtrip_error"`
}

func TestBankAgreesWithLTFAT(t *testing.T) {
	if testing.Short() {
		t.Skip("number crunching on one goroutine")
	}
	data, err := os.ReadFile(testengine.DataPath(t, "reference/ltfat-audfilters.json"))
	var reference struct {
		Designs []struct {
			bankFigures
			Name, Scale, Prototype         string
			Fs, Spacing, Bwmul, Fmin, Fmax float64
			Length                         int
		}
	}
	if err := cmp.Or(err, json.Unmarshal(data, &reference)); err != nil || len(reference.Designs) == 0 {
		t.Fatalf("no designs: %v", err)
	}
	near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-3 }
	for _, d := range reference.Designs {
		stdout, stderr, _ := runLine(t, fmt.Sprintf(
			"bank --json --rate %g --length %d --scale %s --prototype %s --spacing %g --beta %g --fmin %g --fmax %g",
			d.Fs, d.Length, d.Scale, d.Prototype, d.Spacing, d.Bwmul, d.Fmin, d.Fmax))
		var got bankFigures
		if err := json.Unmarshal([]byte(stdout), &got); err != nil {
			t.Fatalf("%s: %v: %s", d.Name, err, stderr)
		}
		if !slices.EqualFunc(got.CentreHz, d.CentreHz, near) || !slices.EqualFunc(got.BandwidthHz, d.BandwidthHz, near) {
			t.Errorf("%s: centres %v and bandwidths %v differ", d.Name, got.CentreHz, got.BandwidthHz)
		}
		t.Logf("%s: B/A %.4f against %.4f, round trip %.1e", d.Name, got.FrameRatio, d.FrameRatio, got.RoundtripError)
		if math.Abs(got.FrameRatio/d.FrameRatio-1) > 0.03 || got.RoundtripError > 1e-14 || got.RoundtripError == 0 {
			t.Errorf("%s: want B/A within 3 %%, and a round trip within 1e-14", d.Name)
		}
	}
}

func TestBankAndPapersAnswerOrSayWhyNot(t *testing.T) {
	const bank = "bank --rate 8000 --length 2000 "
	for _, c := range []struct {
		line, want string
		status     int
	}{
		{bank + "--scale mel", "23, the inner ones from 65.0", 0},
		{bank + "--scale constant_q --fmin 220 --bins-per-octave 3", "15, the inner ones from 220.0", 0},
		{bank + "--scale erblet --redundancy 2", "conjugate gradients", 0},
		{bank + "--scale reimann --bins-per-octave 3 --factor 4", "uniform dual", 0},
		{bank + "--beta 0.3", "not a frame", 1},
		{bank + "--scale erbs", "use one of erb, bark", 1},
		{bank + "--truncate 0.01", "only gauss, gammatone and reimann", 1},
		{bank + "--spacing 0", "--spacing must be a positive number", 2},
		{bank + "--scale reimann --beta 2", "does not apply", 2},
		{"papers --list", "audlet-uniform\n", 0},
		{"papers table9", "use any of audlet-uniform", 2},
		{"papers --voice a.wav", "both --voice and --music", 2},
	} {
		if stdout, stderr, status := runLine(t, c.line); status != c.status || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s: status %d and %q, want %d and %q", c.line, status, stdout+stderr, c.status, c.want)
		}
	}
}

func TestBankAndPapersDraw(t *testing.T) {
	if testing.Short() {
		t.Skip("number crunching on one goroutine")
	}
	t.Chdir(t.TempDir())
	for line, path := range map[string]string{
		"bank --length 4096 --plot bank.png":     "bank.png",
		"papers --json --plot figures threshold": filepath.Join("figures", "threshold.png"),
	} {
		_, stderr, _ := runLine(t, line)
		data, err := os.ReadFile(path)
		if config, pngErr := png.DecodeConfig(bytes.NewReader(data)); cmp.Or(err, pngErr) != nil || config.Height < 1000 {
			t.Errorf("%s: no picture of three panels: %v %s", line, cmp.Or(err, pngErr), stderr)
		}
	}
}
