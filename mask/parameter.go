package mask

import (
	"math"
	"slices"
	"strings"
)

// A Parameter declares one setting of an effect. Its config key, --set name, OSC address,
// MIDI mapping, slider and reference entry all derive from this.
type Parameter struct {
	Name   string // lower case, with its unit where it has one: "depth_db"
	Unit   string // as shown beside a value: "dB"
	Help   string // one sentence
	Kind   Kind
	Update Update

	Min, Max, Default float64  // of a Real or Whole
	Choices           []string // read only if Kind is Choice; the first is the default
	DefaultText       string   // of a Text
}

// Kind is the type of a parameter's value.
type Kind int

// The kinds of parameter.
const (
	Real   Kind = iota // a number from Min to Max
	Whole              // an integer from Min to Max
	Choice             // one of Choices
	Text               // a string that the effect parses
	Path               // a file name, relative to the config file that gives it
)

// Update says how a change reaches an effect that is running.
type Update int

// The ways to update. A Whole or Choice is never Ramped, and a Text or Path is always Fixed.
const (
	Ramped  Update = iota // the value glides to the new one over a few hops
	Stepped               // it jumps between two blocks, which the overlap-add cross-fades
	Fixed                 // it shapes the design, so a change takes a new chain
)

// Live reports whether the parameter can change without a new chain.
func (p Parameter) Live() bool { return p.Update != Fixed && p.Kind != Text && p.Kind != Path }

// Range returns the least and the greatest number that the parameter takes. Those of a Choice are indices.
func (p Parameter) Range() (low, high float64) {
	if p.Kind == Choice {
		return 0, float64(len(p.Choices) - 1)
	}
	return p.Min, p.Max
}

// Clamp returns the nearest number that the parameter takes. NaN stays NaN.
func (p Parameter) Clamp(value float64) float64 {
	if p.Kind != Real {
		value = math.Round(value)
	}
	low, high := p.Range()
	return min(max(value, low), high)
}

// ChoiceIndex returns the index of a choice, in any letter case, or -1.
func (p Parameter) ChoiceIndex(name string) int {
	return slices.IndexFunc(p.Choices, func(choice string) bool {
		return strings.EqualFold(strings.TrimSpace(choice), strings.TrimSpace(name))
	})
}
