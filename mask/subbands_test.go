package mask_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/mask"
)

func TestAFullyHeardBlockMatchesTheWholeSignal(t *testing.T) {
	testengine.SkipIfShort(t)
	for name, design := range map[string]audlet.Designer{"ERB": audlet.Design{}, "mel": audlet.Design{Scale: audlet.Mel()}, "ERBlet": audlet.ERBlet{}} {
		// The longest hop hears right up to the taper, which the narrowest bands then notice.
		for hop, bandLimitDB := range map[int]float64{1024: -60, 8192: -50} {
			wrong, total := slicingError(t, design, hop)
			db := func(from, to int) float64 {
				return measure.LevelDB(wrong[from:to]) - measure.LevelDB(total[from:to])
			}
			all, worst := db(0, len(total)), math.Inf(-1)
			for k := 1; k < len(total)-1; k++ {
				worst = max(worst, db(k, k+1))
			}
			t.Logf("%s, hop %d: %.1f dB in all, %.1f dB in the worst inner band, %.1f dB in the low-pass", name, hop, all, worst, db(0, 1))
			if !(all < -60 && worst < bandLimitDB) {
				t.Errorf("%s, hop %d: want -60 dB in all, and %g dB in each inner band", name, hop, bandLimitDB)
			}
		}
	}
}

// slicingError returns, by band, the norm of the error in the synthesis windows' coefficients,
// and that of the whole signal's coefficients at the same times.
func slicingError(t *testing.T, design audlet.Designer, hop int) (wrong, total []float64) {
	t.Helper()
	const rateHz, length = 48000, 32768
	signal := synth.Noise(1, 4*length, 0.1)
	bank, err := mask.NewBank(mask.Stream{RateHz: rateHz, Length: len(signal)}, design)
	if err == nil {
		// Twice the room, so that every time of the block's grid is one of this grid too.
		bank, err = bank.Downsample(audlet.Sampling{PerBandwidth: 8, Rounding: audlet.PowerOfTwo})
	}
	if err != nil {
		t.Fatal(err)
	}
	whole := bank.NewTransform().Analyse(nil, signal)

	wrong, total = make([]float64, len(whole)), make([]float64, len(whole))
	centre := -length / 2
	stream := mask.Stream{RateHz: rateHz, Channels: 1, Length: length, Hop: hop}
	effect, err := mask.NewSubbands(stream, design, func(block *audlet.Bank, channels []audlet.Coefficients) {
		if centre += hop; centre < length/2 {
			return
		}
		for k, row := range channels[0] {
			reach := int(float64(hop) / block.Factor(k))
			for n := -reach; n <= reach; n++ {
				want := whole[k][int((float64(centre)+float64(n)*block.Factor(k))/bank.Factor(k))]
				wrong[k] = math.Hypot(wrong[k], cmplx.Abs(row[(n+len(row))%len(row)]-want))
				total[k] = math.Hypot(total[k], cmplx.Abs(want))
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	geometry := blockproc.Geometry{RateHz: rateHz, Length: length, Hop: hop, Lookahead: length/2 - hop}
	slicer, err := blockproc.New(geometry, 1, blockproc.Options{}, func(b *blockproc.Block) {
		effect.Process(&mask.Block{Spectra: b.Spectra})
	})
	if err != nil {
		t.Fatal(err)
	}
	slicer.Process([][]float64{signal}, [][]float64{signal})

	return wrong, total
}
