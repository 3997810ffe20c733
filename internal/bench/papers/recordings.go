package papers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
)

// longestSeconds bounds the memory: the widest gammatone bank takes about 70 MB a second.
const longestSeconds = 20

// sources returns the voice and the music at one length and level, and says what they are.
func (o Options) sources(ctx context.Context) (voice, music []float64, description string, err error) {
	if o.Voice == "" && o.Music == "" {
		voice, music = synth.Song(separationRateHz)
		music = synth.WithRMS(music, synth.RMS(voice))
		return voice, music, "A synthesised melody and chords (give --voice and --music for recordings)", nil
	}
	voice, voiceErr := loadMono(ctx, o.Voice)
	music, musicErr := loadMono(ctx, o.Music)
	if err := cmp.Or(voiceErr, musicErr); err != nil {
		return nil, nil, "", err
	}
	length := min(len(voice), len(music))
	voice, music = voice[:length], music[:length]
	for _, x := range [][]float64{voice, music} {
		if energy := f64.SumOfSquares(x); !(energy > 0) || math.IsInf(energy, 1) {
			return nil, nil, "", errors.New("the voice and the music must both hold sound, in finite samples, from the start")
		}
	}
	music = synth.WithRMS(music, synth.RMS(voice))
	return voice, music, fmt.Sprintf("%.0f s of the two recordings", float64(length)/separationRateHz), nil
}

// loadMono returns the start of a file, mixed down and resampled through its spectrum.
func loadMono(ctx context.Context, path string) ([]float64, error) {
	in, err := sndfile.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	samples := make([]float64, longestSeconds*in.RateHz*in.Channels)
	frames, err := in.Read(samples)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if frames < in.RateHz {
		return nil, fmt.Errorf("%s is too short to separate; give at least one second", in.Name())
	}
	mono := make([]float64, frames)
	for i, x := range samples[:frames*in.Channels] {
		mono[i/in.Channels] += x
	}
	resampled := make([]float64, frames*separationRateHz/in.RateHz)
	spectrum := make([]complex128, max(frames, len(resampled))/2+1)
	fft.NewSignal(frames).Forward(spectrum, mono)
	fft.NewSignal(len(resampled)).Inverse(resampled, spectrum)
	return resampled, nil
}
