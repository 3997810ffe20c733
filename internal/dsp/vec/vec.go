// Package vec holds the inner loops that the vector library lacks. Each has a plain Go twin,
// which defines it and runs wherever AVX2 and FMA do not.
package vec

// lanes is the number of float64 values in a vector register.
const lanes = 4

// RoundUp returns the least multiple of step that is at least n.
func RoundUp(n, step int) int { return (n + step - 1) / step * step }
