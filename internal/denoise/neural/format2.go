package neural

import (
	"fmt"

	"github.com/basilar-audio/basilar/internal/denoise/noise"
	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// The fixed sizes of format 2, and the limits of the two that a file chooses.
const (
	inputs2  = groupBands * int(noise.Format2)
	message2 = 16 // what a group tells the rest, and is told
	head2    = 32 // the last hidden layer

	sizeStep, maxLocal, maxWide = 16, 128, 512
)

// model2 has two GRUs for each group, and between them one for the whole spectrum.
type model2 struct {
	localSize, wideSize int
	encoder
	summarise, gather, scatter, merge, decode, gains *vec.Dense
	first, wide, second                              gru
}

func parseFormat2(r *reader) (Model, error) {
	r.weightBytes = 2
	shape := r.header(9)[:7] // the other two words are for the trainer
	local, wide := shape[3], shape[5]
	if err := checkShape(shape, noise.Bands, int(noise.Format2), groupBands, local, message2, wide, head2); err != nil {
		return nil, err
	}
	if local%sizeStep != 0 || wide%sizeStep != 0 || min(local, wide) < sizeStep || local > maxLocal || wide > maxWide {
		return nil, fmt.Errorf("its sizes are %d and %d, and must be multiples of %d up to %d and %d", local, wide, sizeStep, maxLocal, maxWide)
	}
	m := &model2{localSize: local, wideSize: wide, encoder: encoder{r.take(groups * local), r.dense(3*inputs2, local)}}
	m.first = r.gru(local, local)
	m.summarise = r.dense(2*local, message2)
	m.gather = r.dense(groups*message2, wide)
	m.wide = r.gru(wide, wide)
	m.scatter = r.dense(2*wide, groups*message2)
	m.merge = r.dense(4*local+message2, local)
	m.second = r.gru(local, local)
	m.decode = r.dense(2*local, head2)
	m.gains = r.dense(head2, groupBands)
	return m, nil
}

func (m *model2) Features() noise.FeatureSet { return noise.Format2 }

func (m *model2) NewNetwork() Network {
	rows := func(width int) []float32 { return make([]float32, groups*width) }
	return &network2{
		model: m, paddedFirst: make([]float32, (groups+2)*m.localSize), wideBoth: make([]float32, 2*m.wideSize),
		second: rows(m.localSize), encoded: rows(m.localSize), merged: rows(m.localSize),
		joined: rows(4*m.localSize + message2), scratch: make([]float32, 3*max(groups*m.localSize, m.wideSize)),
	}
}

type network2 struct {
	model       *model2
	paddedFirst []float32 // the first GRU's state, between the end groups' missing neighbours
	wideBoth    []float32 // the wide GRU's input, then its state
	second      []float32

	padded                           [(groups + 2) * inputs2]float32
	messages                         [groups * message2]float32
	decoded                          [groups * head2]float32
	encoded, merged, joined, scratch []float32
}

func (n *network2) Reset() {
	clear(n.paddedFirst)
	clear(n.wideBoth)
	clear(n.second)
}

func (n *network2) Step(gains *noise.Powers, features []float32) {
	m, all := n.model, len(n.second)
	below, first, above := n.paddedFirst[:all], n.paddedFirst[m.localSize:][:all], n.paddedFirst[2*m.localSize:]
	m.apply(n.encoded, features, n.padded[:])
	m.first.step(first, n.encoded, n.scratch)
	rows, width := join(n.joined, n.encoded, first)
	m.summarise.ApplyRows(n.messages[:], rows, width)

	gathered, wide := n.wideBoth[:m.wideSize], n.wideBoth[m.wideSize:]
	rectified(m.gather, gathered, n.messages[:], 0)
	m.wide.step(wide, gathered, n.scratch)
	m.scatter.Apply(n.messages[:], n.wideBoth)

	rows, width = join(n.joined, below, first, above, n.encoded, n.messages[:])
	rectified(m.merge, n.merged, rows, width)
	m.second.step(n.second, n.merged, n.scratch)
	rows, width = join(n.joined, n.merged, n.second)
	rectified(m.decode, n.decoded[:], rows, width)
	writeGains(gains, m.gains, n.decoded[:])
}
