// Package ramp moves a value to its target without a jump.
package ramp

import "math"

// Linear follows a target along straight lines. The zero value rests at 0.
type Linear struct {
	Value        float64
	target, step float64
}

// Jump ends any ramp at value.
func (r *Linear) Jump(value float64) { r.Value, r.target = value, value }

// Advance takes one step. A new target is reached in so many steps, however far away it is.
func (r *Linear) Advance(target, steps float64) {
	if target != r.target {
		r.target, r.step = target, math.Abs(target-r.Value)/max(steps, 1)
	}
	r.Value = Approach(r.Value, target, r.step)
}

// Approach moves x towards target by at most step.
func Approach(x, target, step float64) float64 {
	if math.Abs(target-x) <= step {
		return target
	}
	return x + math.Copysign(step, target-x)
}
