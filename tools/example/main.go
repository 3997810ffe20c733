// Example writes a synthesised voice in noise, for trying Basilar without a microphone.
package main

import (
	"fmt"
	"os"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
)

const (
	rateHz   = synth.SpeechRateHz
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
	voice = synth.Speech(1, " hasaloni wetesa  misu halawe sonu  asihe nulo masa ", 150, voiceRMS)
	return voice, synth.Add(voice, synth.Fan(1, rateHz, len(voice), noiseRMS))
}
