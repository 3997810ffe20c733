package audlet

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

// Transpose returns the coefficients with those in a region moved up by a number of bands, or
// down if it is negative. What would leave the inner bands is dropped; what lies in an edge
// band stays. The bank must be on a [ConstantQ] scale, with one [Sampling.Factor].
func (r *Reassignment) Transpose(region Region, bands int) (Coefficients, error) {
	ratio, err := r.bank.stepRatio()
	if err != nil {
		return nil, err
	}
	result := r.bank.NewCoefficients()
	for k, row := range r.Coefficients {
		copy(result[k], row)
	}
	inner := len(result) - 2
	result[1:1+inner].Scale(region[1:], 0, 1)

	// A moved partial must turn faster by ratio^bands. Every band around a peak takes the
	// peak's extra phase, or they would drift apart and cancel.
	stepSeconds, _ := r.bank.Place(Cell{1, 1})
	radiansPerHz := 2 * math.Pi * (math.Pow(ratio, float64(bands)) - 1) * stepSeconds
	phase, before := make([]float64, len(result)), make([]float64, len(result))
	for n := range result[1] {
		phase, before = before, phase
		for k := 1; k <= inner; k++ {
			peak := r.climb(k, n)
			if n > 0 {
				meanHz := (r.Hz[peak][n] + r.Hz[peak][n-1]) / 2
				phase[k] = math.Remainder(before[peak]+radiansPerHz*meanHz, 2*math.Pi)
			}
			if to := k + bands; region[k][n] && to >= 1 && to <= inner {
				result[to][n] += r.Coefficients[k][n] * cmplx.Rect(1, phase[k])
			}
		}
	}
	return result, nil
}

// climb returns the inner band at which the modulus peaks, uphill from band k at index n.
func (r *Reassignment) climb(k, n int) int {
	higher := func(other int) bool {
		return other >= 1 && other < len(r.Coefficients)-1 &&
			squaredModulus(r.Coefficients[other][n]) > squaredModulus(r.Coefficients[k][n])
	}
	for higher(k + 1) {
		k++
	}
	for higher(k - 1) {
		k--
	}
	return k
}

// stepRatio returns the ratio of each inner centre to the one below.
func (b *Bank) stepRatio() (float64, error) {
	if len(b.bands) < 4 {
		return 0, errors.New("audlet: transposing needs at least two inner bands")
	}
	inner := b.bands[1 : len(b.bands)-1]
	if slices.ContainsFunc(inner, func(bd band) bool { return bd.count != inner[0].count }) {
		return 0, errors.New("audlet: transposing needs one factor for all inner bands; use Downsample with a Factor")
	}
	ratio := b.CentreHz(2) / b.CentreHz(1)
	for k := 2; k <= len(inner); k++ {
		if math.Abs(b.CentreHz(k)/b.CentreHz(k-1)-ratio) > 1e-9 {
			return 0, errors.New("audlet: transposing needs a bank on a ConstantQ scale")
		}
	}
	return ratio, nil
}
