package neural

import (
	"github.com/basilar-audio/basilar/internal/denoise/noise"
	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// The sizes of format 1, which are fixed.
const (
	inputs1  = groupBands * int(noise.Format1)
	local1   = 32  // what a group knows of itself and its neighbours
	summary1 = 8   // what it tells the rest
	wide1    = 128 // the memory of the whole spectrum
	context1 = 16  // what it is told of the rest
)

// model1 has one GRU for the whole spectrum, and after it one for each group.
type model1 struct {
	encoder
	summarise, gather, scatter, decode, gains *vec.Dense
	wide, local                               gru
}

func parseFormat1(r *reader) (Model, error) {
	r.weightBytes = 4
	if err := checkShape(r.header(7), noise.Bands, int(noise.Format1), groupBands, local1, summary1, wide1, context1); err != nil {
		return nil, err
	}
	m := &model1{encoder: encoder{r.take(groups * local1), r.dense(3*inputs1, local1)}}
	m.summarise = r.dense(local1, summary1)
	m.gather = r.dense(groups*summary1, wide1)
	m.wide = r.gru(wide1, wide1)
	m.scatter = r.dense(wide1, groups*context1)
	m.local = r.gru(context1+local1, local1)
	m.decode = r.dense(context1+2*local1, local1)
	m.gains = r.dense(local1, groupBands)
	return m, nil
}

func (m *model1) Features() noise.FeatureSet { return noise.Format1 }
func (m *model1) NewNetwork() Network        { return &network1{model: m} }

type network1 struct {
	model *model1
	wide  [wide1]float32
	local [groups * local1]float32

	padded           [(groups + 2) * inputs1]float32
	encoded, decoded [groups * local1]float32
	summaries        [groups * summary1]float32
	gathered         [wide1]float32
	contexts         [groups * context1]float32
	joined           [groups * (context1 + 2*local1)]float32
	scratch          [3 * groups * local1]float32
}

func (n *network1) Reset() {
	clear(n.wide[:])
	clear(n.local[:])
}

func (n *network1) Step(gains *noise.Powers, features []float32) {
	if features[0] == 0 && features[1] == 0 { // digital silence, through which this format keeps nothing
		n.Reset()
		return
	}
	m := n.model
	m.apply(n.encoded[:], features, n.padded[:])
	m.summarise.ApplyRows(n.summaries[:], n.encoded[:], local1)
	rectified(m.gather, n.gathered[:], n.summaries[:], 0)
	m.wide.step(n.wide[:], n.gathered[:], n.scratch[:])
	m.scatter.Apply(n.contexts[:], n.wide[:])

	rows, _ := join(n.joined[:], n.contexts[:], n.encoded[:])
	m.local.step(n.local[:], rows, n.scratch[:])
	rows, width := join(n.joined[:], n.contexts[:], n.encoded[:], n.local[:])
	rectified(m.decode, n.decoded[:], rows, width)
	writeGains(gains, m.gains, n.decoded[:])
}
