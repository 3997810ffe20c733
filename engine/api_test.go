package engine_test

import (
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

func singles(x []float64) (y []float32) {
	for _, sample := range x {
		y = append(y, float32(sample))
	}
	return y
}

func TestPlanarGivesTheSamplesOfInterleaved(t *testing.T) {
	left, right := lively(8000, 0.3), synth.Noise(3, 2400, 0.1)
	e := testengine.New(t, "harmony", 8000, 2)
	want := singles(synth.Interleave(left, right))
	e.Process(want, want)
	e.Reset()
	a, b := singles(left), singles(right)
	for at := 0; at < len(a); at += 479 {
		end := min(at+479, len(a))
		e.ProcessPlanar([][]float32{b[at:end], a[at:end]}, [][]float32{a[at:end], b[at:]}) // in place, and crosswise
	}
	for i := range a {
		if b[i] != want[2*i] || a[i] != want[2*i+1] {
			t.Fatalf("frame %d differs", i)
		}
	}
	if e.RateHz() != 8000 || e.Channels() != 2 {
		t.Errorf("it says %d Hz and %d channels", e.RateHz(), e.Channels())
	}
}

func TestPlanarTakesAMissingChannelAsSilence(t *testing.T) {
	e, x := testengine.New(t, "identity", 8000, 2), singles(synth.Noise(1, 1000, 0.1))
	out := [][]float32{slices.Clone(x), slices.Clone(x), slices.Clone(x)}
	e.ProcessPlanar(nil, nil)
	e.ProcessPlanar(out, [][]float32{x})
	if !slices.Equal(out[0][e.Latency():], x[:len(x)-e.Latency()]) || slices.Max(out[1]) != 0 || !slices.Equal(out[2], x) {
		t.Error("want the input, silence, and the third slice untouched")
	}
}

func TestValuesReadBackAsTheyWereSet(t *testing.T) {
	e := testengine.New(t, "voice pitch.semitones=3", 8000, 1)
	before, _ := e.Value("pitch.semitones")
	var value float64
	var choice string
	var errs [4]error
	allocations := testing.AllocsPerRun(1, func() {
		errs[0], errs[1] = e.Set("pitch.semitones", 99), e.SetChoice("denoise.method", "Statistical")
		value, errs[2] = e.Value("pitch.semitones")
		choice, errs[3] = e.Choice("denoise.method")
		e.SetBypass(true)
	})
	if err := errors.Join(errs[:]...); err != nil || before != 3 || value != 24 || choice != "statistical" || !e.Bypassed() || allocations > 0 {
		t.Errorf("%g, then %g and %q, in %g allocations: %v", before, value, choice, allocations, err)
	}
}

func TestApplyAndReaderTakeTheDelayOut(t *testing.T) {
	const words = "pitch pitch.semitones=5"
	for _, frames := range []int{0, 1, 159, 160, 161, 1500} {
		x := synth.Noise(1, 2*frames, 0.1)
		e := testengine.New(t, words, 8000, 2)
		want := append(testengine.Play(t, e, x), testengine.Play(t, e, make([]float64, 2*e.Latency()))...)[2*e.Latency():]
		got := slices.Clone(x)
		if err := engine.Apply(e, got); err != nil || !slices.Equal(got, want) {
			t.Errorf("Apply, %d frames: differs (%v)", frames, err)
		}
		for _, bufferFrames := range []int{1, 97, 4096} {
			rest := x
			reader := engine.NewReader(e, func(buffer []float64) (int, error) {
				n := copy(buffer, rest[:min(len(rest), 2*53)])
				if rest = rest[n:]; len(rest) == 0 && (n == 0 || bufferFrames == 97) {
					return n / 2, io.EOF
				}
				return n / 2, nil
			})
			got, buffer := []float64{}, make([]float64, 2*bufferFrames+1)
			n, err := reader.Read(buffer)
			for ; err == nil; n, err = reader.Read(buffer) {
				got = append(got, buffer[:2*n]...)
			}
			if !errors.Is(err, io.EOF) || !slices.Equal(got, want) {
				t.Errorf("Reader, %d frames by %d: %d samples, ending in %v", frames, bufferFrames, len(got), err)
			}
		}
	}
}

func TestAReaderPassesOnFailures(t *testing.T) {
	for words, sourceErr := range map[string]error{"identity": io.ErrUnexpectedEOF, "identity chain=faulty": nil} {
		e := testengine.New(t, words, 8000, 1)
		reader := engine.NewReader(e, func(buffer []float32) (int, error) { return len(buffer), sourceErr })
		var err error
		for i := 0; i < 100 && err == nil; i++ {
			_, err = reader.Read(make([]float32, 100))
		}
		if !errors.Is(err, errBug) && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%s: ended in %v", words, err)
		}
	}
}
