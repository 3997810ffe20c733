package engine

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"
)

var errNotFinite = errors.New("it made sound that is not finite")

// A failure is an effect's name, and the value with which it panicked or errNotFinite.
type failure struct {
	effect string
	cause  any
}

func (f *failure) Error() string {
	if err, _ := f.cause.(error); errors.Is(err, errNotFinite) {
		return fmt.Sprintf("the effect %s failed: %v", f.effect, f.cause)
	}
	return fmt.Sprintf("the effect %s failed: it panicked: %v", f.effect, f.cause)
}

func (f *failure) Unwrap() error {
	err, _ := f.cause.(error)
	return err
}

// Err returns nil, or while [Meters.Failed] is set, which effect failed and why. If it panicked
// with an error, the result wraps that.
func (e *Engine) Err() error {
	if f := e.meters.failure.Load(); f != nil {
		return f
	}
	return nil
}

func finite(samples []float64) bool { return math.Abs(f64.Sum(samples)) <= math.MaxFloat32 }

func finiteSpectra(spectra [][]complex128) bool {
	for _, spectrum := range spectra {
		if energy := c128.DotProductConj(spectrum, spectrum); cmplx.IsNaN(energy) || cmplx.IsInf(energy) {
			return false
		}
	}
	return true
}
