package papers

import (
	"context"
	"math"
	"path/filepath"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/plot"
)

const noiseSeed = 2018

// Options hold what the experiments take from outside.
type Options struct {
	// Voice and Music are the files to mix and separate. Without them both are synthesised.
	Voice, Music string
	// PlotFolder, unless empty, gets the papers' figures as PNG files.
	PlotFolder string
}

// An Experiment recomputes one part of a paper.
type Experiment struct {
	Name string
	Run  func(context.Context, Options) ([]Table, error)
}

// Experiments returns them all, in the order of the papers.
func Experiments() []Experiment {
	return []Experiment{
		{"audlet-uniform", audletUniform},
		{"audlet-redundancy", audletRedundancy},
		{"separation", separation},
		{"erblet", erbletConvergence},
		{"erblet-comparison", erbletComparison},
		{"reassignment", reassignmentAccuracy},
		{"threshold", thresholding},
		{"transposition", transposition},
		{"reimann", reimannTones},
		{"connectivity", reimannConnectivity},
	}
}

// save draws the panels only if there is a folder for them.
func (o Options) save(name string, panels func() []plot.Panel) error {
	if o.PlotFolder == "" {
		return nil
	}
	return plot.Save(filepath.Join(o.PlotFolder, name+".png"), panels()...)
}

func newBank(design audlet.Designer, rateHz float64, length int, s audlet.Sampling) (*audlet.Bank, error) {
	bank, err := audlet.New(design, rateHz, length)
	if err != nil {
		return nil, err
	}
	return bank.Downsample(s)
}

// relativeError returns ‖got − want‖/‖want‖.
func relativeError(got, want []float64) float64 {
	return f64.EuclideanDistance(got, want) / math.Sqrt(f64.SumOfSquares(want))
}

// snrDB returns the level of want over that of the error in got, as far as float64 can tell.
func snrDB(got, want []float64) float64 {
	return -20 * math.Log10(max(relativeError(got, want), 1e-17))
}

// correlation returns Pearson's ρ.
func correlation(x, y []float64) float64 {
	covariance := f64.DotProduct(x, y)/float64(len(x)) - f64.Mean(x)*f64.Mean(y)
	return covariance / (f64.StdDev(x) * f64.StdDev(y))
}
