// Package neural runs the denoiser's learned mask. tools/train/network.py is the same network.
package neural

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/basilar-audio/basilar/internal/noise"
	"github.com/basilar-audio/basilar/internal/vec"
)

// The sizes of the network.
const (
	groupBands  = 4
	groups      = noise.Bands / groupBands
	groupInputs = groupBands * noise.FeaturesPerBand
	localSize   = 32  // what a group knows of itself and its neighbours
	summarySize = 8   // what it tells the rest
	wideSize    = 128 // the memory of the whole spectrum
	contextSize = 16  // what it is told of the rest
)

// A weight file is the magic, the version and the shape as uint32, the weights as float32 in
// the order that Parse takes them, and a CRC-32 of all that. It is little-endian.
const (
	magic   = "BSLRMASK"
	version = 1
	// MaxFileBytes is more than any weight file holds.
	MaxFileBytes = 1 << 20
)

var shape = []uint32{noise.Bands, noise.FeaturesPerBand, groupBands, localSize, summarySize, wideSize, contextSize}

// A Model is a set of weights. Goroutines may share it.
type Model struct {
	offsets                                           []float32 // tell each group where it lies
	encode, summarise, gather, scatter, decode, gains *vec.Dense
	wide, local                                       gru
}

// Parse reads a weight file, and refuses one that is damaged or made for another network.
func Parse(file []byte) (*Model, error) {
	words, err := unwrap(file)
	if err != nil {
		return nil, err
	}
	r := reader{words: words}
	m := &Model{offsets: r.take(groups * localSize)}
	m.encode = r.dense(3*groupInputs, localSize)
	m.summarise = r.dense(localSize, summarySize)
	m.gather = r.dense(groups*summarySize, wideSize)
	m.wide = r.gru(wideSize, wideSize)
	m.scatter = r.dense(wideSize, groups*contextSize)
	m.local = r.gru(contextSize+localSize, localSize)
	m.decode = r.dense(contextSize+2*localSize, localSize)
	m.gains = r.dense(localSize, groupBands)
	switch {
	case r.taken != len(words)/4 || len(words)%4 != 0:
		return nil, fmt.Errorf("it holds %d weights where the network has %d", len(words)/4, r.taken)
	case r.wild:
		return nil, errors.New("some of its weights are huge or not numbers, so its training went wrong")
	}
	return m, nil
}

// unwrap checks the header and the checksum, and returns the weights' bytes.
func unwrap(file []byte) ([]byte, error) {
	rest, isModel := bytes.CutPrefix(file, []byte(magic))
	header := make([]uint32, 1+len(shape))
	headerBytes, err := binary.Decode(rest, binary.LittleEndian, header)
	switch end := len(file) - 4; {
	case !isModel:
		return nil, errors.New("it is not a Basilar weight file")
	case err == nil && header[0] != version:
		return nil, fmt.Errorf("it is in format %d and this release reads format %d", header[0], version)
	case err != nil || len(rest) < headerBytes+4 || crc32.ChecksumIEEE(file[:end]) != binary.LittleEndian.Uint32(file[end:]):
		return nil, errors.New("it is damaged or cut short: its checksum does not match")
	case !slices.Equal(header[1:], shape):
		return nil, fmt.Errorf("it is for a network of shape %v, not %v", header[1:], shape)
	}
	return rest[headerBytes : len(rest)-4], nil
}

// reader hands out weights in order, and zeros once they run out.
type reader struct {
	words []byte
	taken int
	wild  bool
}

func (r *reader) next() (weight float32) {
	if at := 4 * r.taken; at+4 <= len(r.words) {
		weight = math.Float32frombits(binary.LittleEndian.Uint32(r.words[at:]))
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

func (r *reader) gru(inputs, size int) gru {
	fromInput := vec.NewDense(inputs, 3*size, r.next)
	fromSelf := vec.NewDense(size, 3*size, r.next)
	fromInput.SetBias(r.take(3 * size))
	fromSelf.SetBias(r.take(3 * size))
	return gru{fromInput, fromSelf}
}
