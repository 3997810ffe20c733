package neural

import (
	"github.com/tphakala/simd/f32"

	"github.com/basilar-audio/basilar/internal/denoise/noise"
	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// Layers work on rows that lie end to end: one for each group, or one in all.

// gru is a gated recurrent unit with PyTorch's equations and gate order: reset, update, candidate.
type gru struct{ fromInput, fromState [3]*vec.Dense }

// step advances every row of state. scratch is three times as long.
func (u *gru) step(state, input, scratch []float32) {
	size := u.fromState[0].Outputs()
	inputs := len(input) / (len(state) / size)
	gate, candidate, other := scratch[:len(state)], scratch[len(state):][:len(state)], scratch[2*len(state):][:len(state)]
	open := func(which int) {
		u.fromInput[which].ApplyRows(gate, input, inputs)
		u.fromState[which].ApplyRows(other, state, size)
		f32.Add(gate, gate, other)
		vec.Sigmoid(gate)
	}
	open(0)
	u.fromInput[2].ApplyRows(candidate, input, inputs)
	u.fromState[2].ApplyRows(other, state, size)
	vec.MulAdd32(candidate, gate, other, candidate)

	// tanh x = 2·sigmoid(2x) - 1, as the library's own tanh is too rough.
	f32.Scale(candidate, candidate, 2)
	vec.Sigmoid(candidate)
	f32.Affine(candidate, candidate, 2, -1)

	open(1)
	f32.Sub(state, state, candidate)
	vec.MulAdd32(state, state, gate, candidate)
}

// rectified applies a layer to rows that start stride apart, and then a ReLU.
func rectified(layer *vec.Dense, dst, x []float32, stride int) {
	layer.ApplyRows(dst, x, stride)
	f32.ReLUInPlace(dst)
}

// An encoder is the first layer. It sees each group with its two neighbours.
type encoder struct {
	offsets []float32 // tell each group where it lies
	layer   *vec.Dense
}

// apply needs padded to be two groups longer than features. The end groups' missing neighbours stay zero.
func (e encoder) apply(dst, features, padded []float32) {
	width := len(features) / groups
	copy(padded[width:], features)
	e.layer.ApplyRows(dst, padded, width)
	f32.Add(dst, dst, e.offsets)
	f32.ReLUInPlace(dst)
}

// join writes each group's rows of the parts side by side, and returns them and their width.
func join(dst []float32, parts ...[]float32) (rows []float32, width int) {
	rows = dst[:0]
	for g := range groups {
		for _, part := range parts {
			size := len(part) / groups
			rows = append(rows, part[g*size:][:size]...)
		}
	}
	return rows, len(rows) / groups
}

// writeGains runs the last layer.
func writeGains(gains *noise.Powers, layer *vec.Dense, hidden []float32) {
	var logits [noise.Bands]float32
	layer.ApplyRows(logits[:], hidden, len(hidden)/groups)
	vec.Sigmoid(logits[:])
	for k, gain := range logits {
		gains[k] = float64(gain)
	}
}
