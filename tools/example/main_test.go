package main

import (
	"testing"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

func TestTheDefaultDenoiserKeepsTheVoiceAndDropsTheFan(t *testing.T) {
	if testing.Short() {
		t.Skip("crunches numbers on one goroutine")
	}
	config, err := engine.Preset("denoise")
	if err != nil {
		t.Fatal(err)
	}
	e, err := engine.New(config, rateHz, 1)
	if err != nil {
		t.Fatal(err)
	}
	voice, noisy := example()
	out := make([]float64, len(noisy))
	e.Process64(out, noisy)
	out = out[e.Latency():]
	voice, noisy = voice[:len(out)], noisy[:len(out)]

	gainDB := measure.SISDR(out, voice) - measure.SISDR(noisy, voice)
	levelDB := measure.LevelDB(out) - measure.LevelDB(voice)
	t.Logf("gain %.1f dB, level %+.1f dB", gainDB, levelDB)
	if gainDB < 4 || levelDB < -1.5 {
		t.Error("want a gain of 4 dB, and the voice within 1.5 dB of its level")
	}
}
