package neural

import (
	"github.com/tphakala/simd/f32"

	"github.com/basilar-audio/basilar/internal/noise"
	"github.com/basilar-audio/basilar/internal/vec"
)

// A Network is a model and its memory of one stream. It never allocates.
type Network struct {
	model *Model
	wide  [wideSize]float32
	// Each group's context, encoding and state lie side by side, as its layers read them.
	groups  [groups][contextSize + 2*localSize]float32
	scratch scratch
}

type scratch struct {
	padded              [(groups + 2) * groupInputs]float32 // the end groups' missing neighbours are zero
	summaries           [groups * summarySize]float32
	hidden              [wideSize]float32
	contexts            [groups * contextSize]float32
	fromInput, fromSelf [3 * wideSize]float32
	gains               [noise.Bands]float32
}

// NewNetwork returns a network that has heard nothing.
func NewNetwork(model *Model) *Network { return &Network{model: model} }

// Reset forgets all past sound.
func (n *Network) Reset() {
	clear(n.wide[:])
	clear(n.groups[:])
}

// Step takes the features of one step and writes a gain from 0 to 1 for each band.
func (n *Network) Step(gains *noise.Powers, features *noise.Features) {
	m, s := n.model, &n.scratch
	copy(s.padded[groupInputs:], features[:])
	for g := range n.groups {
		encoding := n.groups[g][contextSize:][:localSize]
		m.encode.Apply(encoding, s.padded[g*groupInputs:])
		f32.Add(encoding, encoding, m.offsets[g*localSize:])
		f32.ReLUInPlace(encoding)
		m.summarise.Apply(s.summaries[g*summarySize:], encoding)
	}

	m.gather.Apply(s.hidden[:], s.summaries[:])
	f32.ReLUInPlace(s.hidden[:])
	m.wide.step(n.wide[:], s.hidden[:], s)
	m.scatter.Apply(s.contexts[:], n.wide[:])

	for g := range n.groups {
		group, decoded := n.groups[g][:], s.hidden[:localSize]
		copy(group[:contextSize], s.contexts[g*contextSize:])
		m.local.step(group[contextSize+localSize:], group, s)
		m.decode.Apply(decoded, group)
		f32.ReLUInPlace(decoded)
		m.gains.Apply(s.gains[g*groupBands:], decoded)
	}
	f32.SigmoidInPlace(s.gains[:])
	for k, gain := range s.gains {
		gains[k] = float64(gain)
	}
}

// gru is a gated recurrent unit with PyTorch's equations and gate order: reset, update, candidate.
type gru struct{ fromInput, fromSelf *vec.Dense }

func (u gru) step(state, input []float32, s *scratch) {
	size := len(state)
	u.fromInput.Apply(s.fromInput[:], input)
	u.fromSelf.Apply(s.fromSelf[:], state)

	gates, candidate := s.fromInput[:2*size], s.fromInput[2*size:3*size]
	f32.Add(gates, gates, s.fromSelf[:])
	f32.SigmoidInPlace(gates)
	f32.MulAdd(candidate, gates[:size], s.fromSelf[2*size:])

	// tanh x = 2·sigmoid(2x) - 1, as the library's own tanh is too rough.
	f32.Scale(candidate, candidate, 2)
	f32.SigmoidInPlace(candidate)
	f32.Affine(candidate, candidate, 2, -1)

	f32.Sub(state, state, candidate)
	f32.FMA(state, state, gates[size:], candidate)
}
