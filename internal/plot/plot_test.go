package plot

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/synth"
)

func soundOf(rateHz, channels int, samples []float64) Sound {
	return Sound{rateHz, channels, len(samples) / channels, func(dst []float64) (int, error) {
		n := copy(dst, samples)
		if samples = samples[n:]; n == 0 {
			return 0, io.EOF
		}
		return n / channels, nil
	}}
}

func TestSpectrogramShowsAToneAtItsPlaceAndLevelAcrossBlocks(t *testing.T) {
	const rateHz = 8000
	// One second of silence and two of a tone at -20 dB, in antiphase so that a downmix would lose it.
	tone := append(make([]float64, rateHz), synth.Tones(rateHz, 2, 0.1*math.Sqrt2, 1000)...)
	tone[10] = math.NaN()
	for _, reassigned := range []bool{false, true} {
		panel, err := soundOf(rateHz, 2, synth.Interleave(tone, synth.Scale(tone, -1))).Spectrogram(t.Context(), "", reassigned)
		if err != nil {
			t.Fatal(err)
		}
		row := panel.power[int(panel.Y.place(1000)*height)]
		before, least, most := 10*math.Log10(f64.Max(row[:300])), 10*math.Log10(f64.Min(row[370:970])), 10*math.Log10(f64.Max(row[370:970]))
		if !(before < -70 && least > -22 && most < -19) {
			t.Errorf("reassigned %v: %.1f dB before the tone, and %.1f to %.1f dB in it", reassigned, before, least, most)
		}
	}
}

func TestSaveDrawsLinesInPlaceAndLabelsTheAxes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.png")
	empty, err := soundOf(8000, 1, nil).Spectrogram(t.Context(), "empty", false)
	if err == nil {
		err = Save(path, Panel{
			X: Linear("x", 0, 1), Y: Linear("y", -10, 10),
			Lines: []Line{{X: []float64{0, 0.5, 0.6, 0.7}, Y: []float64{5, 5, math.Inf(-1), math.NaN()}}},
		}, empty)
	}
	data, readErr := os.ReadFile(path)
	picture, pngErr := png.Decode(bytes.NewReader(data))
	if err != nil || readErr != nil || pngErr != nil {
		t.Fatal(err, readErr, pngErr)
	}
	dark := func(area image.Rectangle) (pixels int) {
		for i := range area.Dx() * area.Dy() {
			if red, _, _, _ := picture.At(area.Min.X+i%area.Dx(), area.Min.Y+i/area.Dx()).RGBA(); red < 0x8000 {
				pixels++
			}
		}
		return pixels
	}
	level := image.Rect(left, top+height/4-1, left+width, top+height/4+2)
	if on, off := dark(level), dark(level.Add(image.Pt(0, height/2))); on < width/2 || on > width+10 || off > 10 {
		t.Errorf("%d pixels are dark along the line, and %d away from it", on, off)
	}
	if dark(image.Rect(0, top, 30, top+height)) == 0 || dark(image.Rect(left, top+height+28, left+width, top+height+bottom)) == 0 {
		t.Error("an axis has no label")
	}
}
