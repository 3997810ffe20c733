package engine_test

import (
	"fmt"
	"log"

	"github.com/basilar-audio/basilar/engine"
)

func Example() {
	config, err := engine.Preset("pitch")
	if err != nil {
		log.Fatal(err)
	}
	e, err := engine.New(config, 48000, 2)
	if err != nil {
		log.Fatal(err)
	}
	if err := e.Set("pitch.semitones", -2); err != nil { // from any goroutine, at any time
		log.Fatal(err)
	}

	frames := make([]float32, 2*128)
	e.Process(frames, frames) // in the audio callback
	fmt.Println(e.Latency(), "frames late")
	// Output: 960 frames late
}
