// Example writes a synthesised voice in noise, for trying Basilar without a microphone.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"

	"github.com/basilar-audio/basilar/internal/sndfile"
)

const (
	rateHz   = 48_000
	voiceRMS = 0.06 // pauses included
	noiseRMS = 0.02
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: example OUT.wav")
		os.Exit(2)
	}
	_, noisy := example()
	if err := sndfile.Save(os.Args[1], noisy, sndfile.Info{RateHz: rateHz, Channels: 1, Depth: "16"}); err != nil {
		fmt.Fprintln(os.Stderr, "example:", err)
		os.Exit(1)
	}
}

// example returns the voice alone, and in the noise of a fan.
func example() (voice, noisy []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	voice = withRMS(speak(random, " hasaloni wetesa  misu halawe sonu  asihe nulo masa "), voiceRMS)
	noisy = withRMS(fan(random, len(voice)), noiseRMS)
	for i, x := range voice {
		noisy[i] += x
	}
	return voice, noisy
}

// fan returns rumble, hiss and a little mains hum.
func fan(random *rand.Rand, samples int) []float64 {
	noise := make([]float64, samples)
	var rumble, air float64
	for i := range noise {
		rumble += 0.02 * (random.NormFloat64() - rumble)
		air += 0.3 * (random.NormFloat64() - air)
		noise[i] = 4*rumble + air + 0.2*math.Sin(2*math.Pi*100*float64(i)/rateHz)
	}
	return noise
}

func withRMS(x []float64, rms float64) []float64 {
	energy := 0.0
	for _, sample := range x {
		energy += sample * sample
	}
	gain := rms / math.Sqrt(energy/float64(len(x)))
	for i := range x {
		x[i] *= gain
	}
	return x
}
