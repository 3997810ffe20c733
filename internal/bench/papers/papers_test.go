package papers

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

func TestEveryExperimentMeetsItsTargets(t *testing.T) {
	if testing.Short() {
		t.Skip("number crunching on one goroutine")
	}
	for _, experiment := range Experiments() {
		t.Run(experiment.Name, func(t *testing.T) {
			tables, err := experiment.Run(t.Context(), Options{})
			if err != nil {
				t.Fatal(err)
			}
			if _, err := json.Marshal(tables); err != nil {
				t.Errorf("a figure is not finite: %v", err)
			}
			for _, table := range tables {
				for _, row := range table.Rows {
					for i, f := range row.Figures {
						if f.Missed() {
							t.Errorf("%s, %s, %s: %v", table.Title, row.Case, table.Columns[i], f)
						}
					}
				}
			}
			if experiment.Name == "separation" {
				for _, row := range tables[1].Rows[:3] { // the fourth depends on the sound
					if !strings.HasPrefix(row.Case, "holds") {
						t.Error(row.Case)
					}
				}
			}
		})
	}
}

func TestATableShowsThePublishedFigureAndAMiss(t *testing.T) {
	table := Table{Title: "T", Columns: []string{"a", "b"}}
	table.add("case", figure("%.1f", 1).near(1.04, 0.05), figure("%.1f", math.NaN()).atLeast(0))
	var text strings.Builder
	if err := table.Print(&text); err != nil || !strings.Contains(text.String(), "case   1.0 (1.0)   NaN MISSED") {
		t.Errorf("got %q, %v", text.String(), err)
	}
}

func TestScoreTellsInterferenceFromArtefacts(t *testing.T) {
	s := separator{voice: synth.Tones(8000, 1, 1, 100), music: synth.Tones(8000, 1, 1, 100, 200)}
	estimate := synth.Add(synth.Add(s.voice, synth.Tones(8000, 1, 0.1, 200)), synth.Tones(8000, 1, 0.01, 300))
	if got := s.score(synth.Scale(estimate, 3)); math.Abs(got.sdr-19.957) > 0.001 || math.Abs(got.sar-40.043) > 0.001 {
		t.Errorf("got %+v", got)
	}
}

func TestTheBaselineSTFTIsExact(t *testing.T) {
	noise := synth.Noise(1, 20_011, 1)
	for _, redundancy := range redundancies {
		transform := newSTFT(len(noise), redundancy)
		c, _ := transform.analyse(noise)
		if db := snrDB(transform.synthesise(c), noise); db < 250 {
			t.Errorf("at a redundancy of %g: %.0f dB", redundancy, db)
		}
	}
}

func TestRecordingsAreResampledAndMatched(t *testing.T) {
	folder := t.TempDir()
	o := Options{Voice: folder + "/voice.wav", Music: folder + "/music.wav"}
	tone := synth.Tones(48000, 2, 0.1, 440, 15000)
	if err := cmp.Or(
		sndfile.Save(o.Voice, synth.Interleave(tone, tone), sndfile.Info{RateHz: 48000, Channels: 2}),
		sndfile.Save(o.Music, synth.Tones(8000, 1, 0.9, 300), sndfile.Info{RateHz: 8000, Channels: 1}),
	); err != nil {
		t.Fatal(err)
	}
	voice, music, _, err := o.sources(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	voiceDB, musicDB := measure.PurityDB(voice, separationRateHz, 5, 440), measure.PurityDB(music, separationRateHz, 5, 300)
	if len(voice) != separationRateHz || min(voiceDB, musicDB) < 80 || math.Abs(gainDB(voice, music)) > 1e-9 {
		t.Errorf("%d samples, pure to %.0f and %.0f dB, %.2f dB apart", len(voice), voiceDB, musicDB, gainDB(voice, music))
	}
}
