package neural

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/internal/denoise/noise"
)

func read(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// tools/train/reference.py writes the second. tools/compat holds the first to PyTorch.
const format1, format2 = "../../../tools/compat/released/format1", "testdata/format2"

func TestGoAndPyTorchGiveTheSameMask(t *testing.T) {
	model, err := Parse(read(t, format2+".model"))
	if err != nil {
		t.Fatal(err)
	}
	reference := read(t, format2+".f32")
	values := make([]float32, len(reference)/4)
	if _, err := binary.Decode(reference, binary.LittleEndian, values); err != nil {
		t.Fatal(err)
	}
	network, features, worst := model.NewNetwork(), noise.Bands*int(model.Features()), 0.0
	for step := range slices.Chunk(values, features+noise.Bands) {
		var gains noise.Powers
		network.Step(&gains, step[:features])
		for k, want := range step[features:] {
			worst = max(worst, math.Abs(gains[k]-float64(want)))
		}
	}
	if t.Logf("the masks differ by %.2g", worst); !(worst < 1e-3) {
		t.Fail()
	}
}

func FuzzWeightFiles(f *testing.F) {
	files := [][]byte{read(f, format1+".model"), read(f, format2+".model")}
	f.Add([]byte{}, uint32(0), true)
	f.Add([]byte("BSLRMASK\x02\x00\x00\x00\x50"), uint32(30000), false)
	// The checksum is made right, or no change would get past it.
	f.Fuzz(func(t *testing.T, head []byte, cut uint32, second bool) {
		file := files[map[bool]int{true: 1}[second]]
		body := slices.Clone(file[:len(file)-4-int(cut)%(len(file)-4)])
		copy(body, head)
		model, err := Parse(binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body)))
		if err != nil {
			return
		}
		var gains noise.Powers
		if model.NewNetwork().Step(&gains, make([]float32, noise.Bands*int(model.Features()))); slices.Min(gains[:]) < 0 || slices.Max(gains[:]) > 1 {
			t.Errorf("gains of %v", gains)
		}
	})
}
