package latency_test

import (
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/internal/bench/latency"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

func TestEveryStageIsTimedInOrder(t *testing.T) {
	report, err := latency.MeasureStages(testengine.Config(t, "voice"), 8000, 1)
	if err != nil {
		t.Fatal(err)
	}
	var timed []string
	for _, stage := range report.Stages {
		if stage.Microseconds > 0 {
			timed = append(timed, stage.Name)
		}
	}
	want := []string{
		"forecast, taper and FFT", "denoise", "pitch", "inverse FFT and overlap-add", "the whole engine", "the floor: one FFT each way",
	}
	if !slices.Equal(timed, want) || report.HopMicroseconds != 5000 {
		t.Errorf("got %+v", report)
	}
}
