package control

import (
	"fmt"
	"math"
	"strconv"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/mask"
)

// The parameters that have keys and pedals of their own.
const (
	IntervalKey = "pitch.semitones"
	DepthKey    = "denoise.depth_db"
)

// Parameter returns the declaration for a key, whether or not its effect is playing.
func Parameter(key string) (mask.Parameter, error) {
	if p, found := mask.LookupParameter(key); found {
		return p, nil
	}
	return mask.Parameter{}, fmt.Errorf("there is no parameter %q; --print-config shows those of a preset", key)
}

// Step returns how far one press of a key moves a parameter: the power of ten that crosses its
// range in 20 to 200 presses.
func Step(p mask.Parameter) float64 {
	step := math.Pow(10, math.Floor(math.Log10((p.Max-p.Min)/20)))
	if p.Kind != mask.Real {
		return max(step, 1)
	}
	return step
}

// Numeric reports whether a number can set the parameter.
func Numeric(p mask.Parameter) bool { return p.Kind != mask.Text && p.Kind != mask.Path }

// Text returns the value of a parameter as it is shown and logged, without its unit.
func Text(config engine.Config, p mask.Parameter) string {
	if p.Kind == mask.Real || p.Kind == mask.Whole {
		return strconv.FormatFloat(config.Number(p.Name), 'g', 5, 64)
	}
	return config.Text(p.Name)
}

// clampedText returns the nearest valid value, in the form that a config takes.
func clampedText(p mask.Parameter, value float64) (string, error) {
	if !Numeric(p) {
		return "", fmt.Errorf("%s takes text, not a number", p.Name)
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return "", fmt.Errorf("%s takes a finite number, not %g", p.Name, value)
	}
	// Six decimals hide the error of a float32, and of adding up tenths.
	value = p.Clamp(math.Round(value*1e6) / 1e6)
	if p.Kind == mask.Choice {
		return p.Choices[int(value)], nil
	}
	if value == 0 {
		return "0", nil // never "-0"
	}
	return strconv.FormatFloat(value, 'f', -1, 64), nil
}
