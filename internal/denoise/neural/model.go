// Package neural runs the denoiser's learned mask: the network of tools/train/network.py, which
// is format 2, and the smaller one of format 1.
package neural

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/basilar-audio/basilar/internal/denoise/noise"
)

// In both formats, groups of bands share their weights.
const (
	groupBands = 4
	groups     = noise.Bands / groupBands
)

// A weight file is the magic, a header of uint32 that starts with the format, the weights, and a
// CRC-32 of all that. It is little-endian. docs/model-card.md has the details.
const (
	magic = "BSLRMASK"
	// MaxFileBytes is more than any weight file holds.
	MaxFileBytes = 8 << 20
)

// A Model is a set of weights. Goroutines may share it.
type Model interface {
	// Features tells what the network takes in.
	Features() noise.FeatureSet
	// NewNetwork returns a network that has heard nothing.
	NewNetwork() Network
}

// A Network is a model and its memory of one stream. It never allocates.
type Network interface {
	// Step takes the features of one step and writes a gain from 0 to 1 for each band.
	Step(gains *noise.Powers, features []float32)
	// Reset forgets all past sound.
	Reset()
}

// Parse reads a weight file, and refuses one that is damaged or made for another network.
func Parse(file []byte) (Model, error) {
	rest, isModel := bytes.CutPrefix(file, []byte(magic))
	if !isModel {
		return nil, errors.New("it is not a Basilar weight file")
	}
	errDamaged := errors.New("it is damaged or cut short: its checksum does not match")
	if len(rest) < 8 {
		return nil, errDamaged
	}
	format, end := binary.LittleEndian.Uint32(rest), len(file)-4
	parse, known := map[uint32]func(*reader) (Model, error){1: parseFormat1, 2: parseFormat2}[format]
	switch {
	case !known:
		return nil, fmt.Errorf("it is in format %d and this release reads formats 1 and 2", format)
	case crc32.ChecksumIEEE(file[:end]) != binary.LittleEndian.Uint32(file[end:]):
		return nil, errDamaged
	}
	r := &reader{data: rest[4 : len(rest)-4]}
	model, err := parse(r)
	if err == nil {
		err = r.finish()
	}
	if err != nil {
		return nil, err
	}
	return model, nil
}

func checkShape(got []int, want ...int) error {
	if !slices.Equal(got, want) {
		return fmt.Errorf("it is for a network of shape %v, not %v", got, want)
	}
	return nil
}
