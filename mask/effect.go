// Package mask defines what an effect is, keeps the register of effects, and holds the plain ones.
package mask

import "time"

// An Effect changes the sound, one block at a time.
//
// Both methods run on the audio thread, never at once, and must not allocate, lock, log or
// block. All effects of a chain share one block, so an effect must work on whatever [Stream]
// it is built for: any block from [Needs.MinBlock] up, shorter hops than it asked for, any rate
// and any number of channels. It adds no latency of its own.
type Effect interface {
	// Process changes block.Spectra in place, once per hop. It must not keep the block. Only
	// the two hops around time 0 are heard (and, just before an onset, one more); the rest
	// of the block is context. The spectra are finite, and must stay so.
	Process(block *Block)
	// Reset forgets all past sound.
	Reset()
}

// A Block is what an effect is told on each hop.
type Block struct {
	// Spectra holds Length/2+1 bins of an unscaled FFT for each channel. Time 0 is the centre.
	// A full-scale sine peaks at a little under Length/2.
	Spectra [][]complex128
	// Onset tells of a sudden sound near the centre. Only a chain that predicts looks for one.
	Onset Onset
	// Speech is for the meters: an effect that knows sets it to the chance, from 0 to 1, that
	// someone is speaking.
	Speech float64
	// Sung is for the meters too, from an effect that tracks a singer.
	Sung Sung
	// OffsetGain scales the DC offset that [Needs.SplitOffset] keeps out of Spectra. It comes as one.
	OffsetGain float64
}

// Sung is a tuner's reading, in MIDI note numbers: 69 is the A above middle C.
type Sung struct {
	Tracking bool    // an effect is listening for a singer. The rest is zero while nobody sings.
	Pitch    float64 // as sung
	Target   int     // the note of the scale that is meant
}

// An Onset is the start of a sudden sound, such as a drum hit or a plucked string.
type Onset struct {
	// Present says that one lies among the samples that are heard, Offset samples after the
	// centre. Earlier blocks hid it, so that it would not echo backwards.
	Present bool
	Offset  int
}

// Stream describes the blocks that an effect will get.
type Stream struct {
	RateHz   int
	Channels int
	Length   int // samples in a block; a power of two
	Hop      int // samples from one block to the next
	// Lookahead is how many samples have arrived beyond the two hops that are heard.
	Lookahead int
}

// HopSeconds returns the time from one block to the next.
func (s Stream) HopSeconds() float64 { return float64(s.Hop) / float64(s.RateHz) }

// Needs is what an effect asks of its chain, which takes the longest block and the shortest
// hop that any of its effects asks for. The zero value asks for nothing.
type Needs struct {
	Block  time.Duration // rounded to a power of two of samples, at most a tenth shorter
	MaxHop time.Duration
	// Predict fills the unheard part of the block with a forecast, and reports onsets. Without
	// it, a gain that changes steeply with frequency roughens steady tones.
	Predict bool
	Limit   bool // the effect can raise the level: keep the output under full scale
	// MinBlock is the shortest block on which the effect works, rounded like Block. A config
	// whose key block is shorter is refused. [NewBank] makes its own check, so an effect that uses it needs none.
	MinBlock time.Duration
	// NoOvershoot is for an effect that only turns bands down, which can still raise peaks: what
	// came in within full scale leaves under it.
	NoOvershoot bool
	// SplitOffset keeps any DC offset out of the spectra. See [Block.OffsetGain].
	SplitOffset bool
}

// Settings gives the present values of an effect's parameters by name, without allocating.
// An effect keeps it and reads it in Process to follow live changes. It panics on a name that
// the effect did not declare. The engine makes them; to test an effect alone, see [NewValues].
type Settings interface {
	// Number returns a Real or Whole parameter, or the index of a Choice.
	Number(name string) float64
	// Text returns a Text or Path parameter, or the name of a Choice.
	Text(name string) string
}
