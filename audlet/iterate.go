package audlet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tphakala/simd/c128"
)

// ErrNoConvergence is the cause when an iteration stops short of its tolerance.
var ErrNoConvergence = errors.New("the synthesis did not converge")

// Iteration sets up a synthesis by conjugate gradients. The zero value is what
// [Transform.Synthesise] uses.
type Iteration struct {
	Tolerance        float64 // on the residual, relative to the first; zero means 1e-15
	MaxSteps         int     // zero means 2000
	Unpreconditioned bool
}

// SynthesiseIteratively is [Transform.Synthesise] by conjugate gradients, whatever the bank.
// It also returns the relative residual after each step.
func (t *Transform) SynthesiseIteratively(
	dst []float64, src Coefficients, iteration Iteration,
) (signal, residuals []float64, err error) {
	t.adjoint(t.plan(), src)
	residuals, err = t.solve(t.spectrum, iteration)
	return t.toSignal(dst), residuals, err
}

// solve replaces x by S⁻¹·x.
func (o *operator) solve(x []complex128, iteration Iteration) (residuals []float64, err error) {
	tolerance, maxSteps := cmp.Or(iteration.Tolerance, 1e-15), cmp.Or(iteration.MaxSteps, 2000)
	residual, first := slices.Clone(x), o.norm(x)
	if clear(x); first == 0 {
		return nil, nil
	}
	direction, work := make([]complex128, len(x)), make([]complex128, len(x))
	agreement, relative := 1.0, 1.0
	for len(residuals) < maxSteps && relative > tolerance {
		if copy(work, residual); !iteration.Unpreconditioned {
			c128.MulReal(work, work, o.reciprocal)
		}
		previous := agreement
		agreement = o.dot(residual, work)
		addScaled(work, agreement/previous, direction)
		direction, work = work, direction

		o.apply(work, direction)
		step := agreement / o.dot(direction, work)
		addScaled(x, step, direction)
		addScaled(residual, -step, work)
		relative = o.norm(residual) / first
		residuals = append(residuals, relative)
	}
	if !(relative <= tolerance) {
		err = fmt.Errorf("audlet: %w: the residual is %.1e after %d steps, and the tolerance %.1e; "+
			"raise the redundancy or allow more steps", ErrNoConvergence, relative, len(residuals), tolerance)
	}
	return residuals, err
}

// restoresNoise reports whether an iteration undoes the analysis of a noise. Convergence alone
// proves nothing: where S is singular it converges too, on a signal with a part left out.
func (b *Bank) restoresNoise() bool {
	o := b.newOperator()
	noise := o.noise()
	restored := make([]complex128, len(noise))
	o.apply(restored, noise)
	_, err := o.solve(restored, Iteration{})
	addScaled(restored, -1, noise)
	return err == nil && o.norm(restored) < 1e-8
}
