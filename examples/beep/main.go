// Beep transposes a WAV file, with Basilar as one more streamer of gopxl/beep.
//
//	go run . IN.wav OUT.wav
package main

import (
	"errors"
	"io"
	"log"
	"os"

	"github.com/gopxl/beep/v2"
	"github.com/gopxl/beep/v2/wav"

	"github.com/basilar-audio/basilar/engine"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: go run . IN.wav OUT.wav")
	}
	if err := transposeFile(os.Args[1], os.Args[2], -2); err != nil {
		log.Fatal(err)
	}
}

func transposeFile(inPath, outPath string, semitones float64) error {
	in, err := os.Open(inPath)
	if err != nil {
		return err
	}
	source, format, err := wav.Decode(in)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()

	config, err := engine.Preset("pitch")
	if err != nil {
		return err
	}
	e, err := engine.New(config, int(format.SampleRate), 2) // beep's frames are always stereo
	if err != nil {
		return err
	}
	if err := e.Set("pitch.semitones", semitones); err != nil {
		return err
	}

	out, err := os.Create(outPath)
	if err != nil {
		return err
	}
	shifted := through(e, source) // speaker.Play would take it too
	return errors.Join(wav.Encode(out, shifted, format), shifted.Err(), out.Close())
}

// A streamer gives its source's sound through an engine, with the delay taken out.
type streamer struct {
	reader      *engine.Reader[float64]
	interleaved [2 * bufferFrames]float64
	err         error
}

const bufferFrames = 512

func through(e *engine.Engine, source beep.Streamer) *streamer {
	var frames [bufferFrames][2]float64
	return &streamer{reader: engine.NewReader(e, func(interleaved []float64) (int, error) {
		n, ok := source.Stream(frames[:len(interleaved)/2])
		for i, frame := range frames[:n] {
			copy(interleaved[2*i:], frame[:])
		}
		if !ok && source.Err() == nil {
			return n, io.EOF
		}
		return n, source.Err()
	})}
}

// Stream fills frames unless the sound ends, as beep asks.
func (s *streamer) Stream(frames [][2]float64) (filled int, ok bool) {
	for filled < len(frames) && s.err == nil {
		var n int
		n, s.err = s.reader.Read(s.interleaved[:2*min(len(frames)-filled, bufferFrames)])
		for i := range n {
			frames[filled+i] = [2]float64(s.interleaved[2*i:])
		}
		filled += n
	}
	return filled, filled > 0 || s.err == nil
}

func (s *streamer) Err() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}
