package main

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/gopxl/beep/v2"
	"github.com/gopxl/beep/v2/generators"
	"github.com/gopxl/beep/v2/wav"
)

func TestAToneComesOutAnOctaveDownAndAsLong(t *testing.T) {
	const rate = 44100
	inPath, outPath := filepath.Join(t.TempDir(), "in.wav"), filepath.Join(t.TempDir(), "out.wav")
	tone, toneErr := generators.SineTone(rate, 880)
	in, err := os.Create(inPath)
	if err := errors.Join(err, toneErr); err != nil {
		t.Fatal(err)
	}
	err = wav.Encode(in, beep.Take(rate, tone), beep.Format{SampleRate: rate, NumChannels: 2, Precision: 2})
	if err := errors.Join(err, in.Close(), transposeFile(inPath, outPath, -12)); err != nil {
		t.Fatal(err)
	}
	file, _ := os.Open(outPath) // Decode reports a nil file
	out, _, err := wav.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	frames := make([][2]float64, rate)
	out.Stream(frames)
	cycles := 0
	for i := rate / 4; i < 3*rate/4; i++ {
		if frames[i-1][1] < 0 && frames[i][1] >= 0 {
			cycles++
		}
	}
	if out.Len() != rate || cycles < 219 || cycles > 221 {
		t.Errorf("%d frames, with %d cycles in half a second; want %d and 220", out.Len(), cycles, rate)
	}
}
