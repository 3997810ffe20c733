package main

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/bench/latency"
	"github.com/basilar-audio/basilar/internal/bench/soak"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

func TestMain(m *testing.M) {
	if testrig.IsProgram() {
		main()
	}
	os.Exit(m.Run())
}

func startBench(rig *testrig.Rig, args string) *testrig.Process {
	return rig.StartSelf(strings.Fields(args)...)
}

func reportOf[T any](t *testing.T, bench *testrig.Process) (report T) {
	t.Helper()
	if status := bench.Wait(); status != 0 || json.Unmarshal([]byte(bench.Stdout.String()), &report) != nil {
		t.Fatalf("status %d, and %s", status, bench.Stdout.String())
	}
	return report
}

func TestLatencyMeasuresWhatEveryPresetStates(t *testing.T) {
	testengine.SkipIfShort(t)
	report := reportOf[latency.Report](t, startBench(testrig.New(t), "latency --json --rate 44100 --frames 479 --duration 0.2s --latency 15ms"))
	if len(report.Rows) != len(engine.Presets()) || len(report.Baselines) != 2 || report.Baselines[1].Allocations < 1 {
		t.Fatalf("the report is %+v", report)
	}
	for _, row := range report.Rows {
		errorMs := math.Abs(float64(row.MeasuredFrames-row.StatedFrames)) / 44.1
		limitMs := 1.0
		if config, _ := engine.Preset(row.Name); slices.Contains(config.Chain, "pitch") && config.Text("pitch.source") == "voice" {
			limitMs = 4 // it reads up to half a period early or late
		}
		if row.StatedFrames != 661 || errorMs > limitMs || row.Exact && errorMs > 0 || row.Name == "identity" && !row.Exact || !(row.MedianUs > 0) {
			t.Errorf("the row is %+v", row)
		}
	}
	var table strings.Builder
	if err := report.Print(&table); err != nil || !strings.Contains(strings.Join(strings.Fields(table.String()), " "), "identity 479 14.99 14.99 10862") {
		t.Errorf("the table is\n%s", table.String())
	}
}

func TestLoopbackAgreesWithJACKsOwnMeter(t *testing.T) {
	testengine.SkipIfShort(t)
	jack := testrig.NewJACK(t)
	jack.Start("jack_latent_client", "777") // a cable that takes so many frames
	jack.AwaitConnection("system:playback_1", "latent")
	ours := reportOf[latency.Report](t, startBench(jack.Rig,
		"latency --json --loopback --host jack --input latent --output latent --frames 256 --duration 0.01s")).Loopback.Frames
	theirs := jack.RoundTrip("latent:input", "latent:output")
	if t.Logf("%d and %d frames", ours, theirs); ours != theirs || ours != 777+testrig.JACKPeriod {
		t.Errorf("we measure %d frames and jack_iodelay %d, want %d", ours, theirs, 777+testrig.JACKPeriod)
	}
}

func TestAShortSoak(t *testing.T) {
	testengine.SkipIfShort(t)
	jack := testrig.NewJACK(t)
	bench := startBench(jack.Rig, "soak --json --host jack --duration 5s")
	jack.Start("jack_simple_client")
	jack.Connect("jack_simple_client:output1", "basilar:in_0")
	r := reportOf[soak.Report](t, bench)
	if r.Collections != 0 || r.AllocatedBytes > 1<<16 || r.Messages < 1000 || r.PresetChanges < 3 || r.PageMessages == 0 || !(r.MedianUs > 0) {
		t.Errorf("the report is %+v", r)
	}
	grown := r
	grown.AudioMiB = append(r.AudioMiB, r.AudioMiB[0]+3)
	if r.Collections++; r.Verdict() == nil || grown.Verdict() == nil {
		t.Error("a collection or a leak would pass")
	}
}
