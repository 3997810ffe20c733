package engine

import (
	"sync/atomic"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/mask"
)

// Meters is a reading of the stream.
type Meters struct {
	// InputPeak and OutputPeak are the largest magnitudes since the last reading; 1 is full scale.
	InputPeak, OutputPeak float64
	// Speech is the chance, from 0 to 1, that someone is speaking. It is 0 with no denoiser.
	Speech float64
	// Failed says that an effect panicked or made sound that was not finite. The engine plays
	// the delayed dry sound until a Reset, or a Switch to another chain. [Engine.Err] has the cause.
	Failed bool
	// Sung is the tuner's reading, while pitch follows one voice.
	Sung mask.Sung
}

// Meters takes a reading, and starts the peaks afresh.
func (e *Engine) Meters() Meters {
	m := &e.meters
	return Meters{
		m.inputPeak.take(), m.outputPeak.take(), m.speech.load(), m.failure.Load() != nil,
		mask.Sung{Tracking: m.tracking.Load(), Pitch: m.pitch.load(), Target: int(m.target.load())},
	}
}

type meters struct {
	inputPeak, outputPeak, speech, pitch, target atomicFloat
	tracking                                     atomic.Bool
	failure                                      atomic.Pointer[failure]
}

func (m *meters) measure(in, out [][]float64, chain *Chain) {
	holdPeak(&m.inputPeak, in)
	holdPeak(&m.outputPeak, out)
	m.speech.store(chain.block.Speech)
	m.tracking.Store(chain.block.Sung.Tracking)
	m.pitch.store(chain.block.Sung.Pitch)
	m.target.store(float64(chain.block.Sung.Target))
	m.failure.Store(chain.failure)
}

func (m *meters) reset() {
	m.inputPeak.store(0)
	m.outputPeak.store(0)
	m.speech.store(0)
	m.tracking.Store(false)
	m.pitch.store(0)
	m.target.store(0)
	m.failure.Store(nil)
}

func holdPeak(held *atomicFloat, channels [][]float64) {
	for _, samples := range channels {
		if peak := f64.MaxAbs(samples); peak > held.load() {
			held.store(peak)
		}
	}
}
