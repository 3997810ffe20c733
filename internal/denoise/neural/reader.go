package neural

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/tphakala/simd/f16"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// A reader hands out a file's header and then its weights, in order, and zeros once they run out.
type reader struct {
	data        []byte
	weightBytes int // 4 for float32, 2 for float16
	taken       int
	wild        bool
}

func (r *reader) header(words int) []int {
	header := make([]int, words)
	for i := 0; i < words && len(r.data) >= 4; i++ {
		header[i], r.data = int(binary.LittleEndian.Uint32(r.data)), r.data[4:]
	}
	return header
}

func (r *reader) next() (weight float32) {
	switch at := r.weightBytes * r.taken; {
	case at+r.weightBytes > len(r.data):
	case r.weightBytes == 2:
		weight = f16.ToFloat32(binary.LittleEndian.Uint16(r.data[at:]))
	default:
		weight = math.Float32frombits(binary.LittleEndian.Uint32(r.data[at:]))
	}
	r.taken++
	r.wild = r.wild || !(weight > -1e3 && weight < 1e3)
	return weight
}

func (r *reader) take(count int) []float32 {
	weights := make([]float32, count)
	for i := range weights {
		weights[i] = r.next()
	}
	return weights
}

func (r *reader) dense(inputs, outputs int) *vec.Dense {
	layer := vec.NewDense(inputs, outputs, r.next)
	layer.SetBias(r.take(outputs))
	return layer
}

func (r *reader) gru(inputs, size int) (u gru) {
	for gate := range u.fromInput {
		u.fromInput[gate] = vec.NewDense(inputs, size, r.next)
	}
	for gate := range u.fromState {
		u.fromState[gate] = vec.NewDense(size, size, r.next)
	}
	for _, layer := range append(u.fromInput[:], u.fromState[:]...) {
		layer.SetBias(r.take(size))
	}
	return u
}

// finish reports whether the file held exactly the weights that were taken, and sound ones.
func (r *reader) finish() error {
	switch {
	case r.taken*r.weightBytes != len(r.data):
		return fmt.Errorf("it holds %d weights where the network has %d", len(r.data)/r.weightBytes, r.taken)
	case r.wild:
		return errors.New("some of its weights are huge or not numbers, so its training went wrong")
	}
	return nil
}
