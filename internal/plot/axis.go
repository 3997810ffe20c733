package plot

import (
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/audlet"
)

// An Axis maps values to a place along one side of a panel.
type Axis struct {
	label    string
	from, to float64
	warp     func(float64) float64
	ticks    []tick
}

type tick struct {
	value float64
	text  string
}

// Linear returns an even axis with round ticks. The label should hold the unit.
func Linear(label string, from, to float64) Axis {
	if !(to > from) {
		to = from + 1
	}
	a := Axis{label: label, from: from, to: to, warp: func(x float64) float64 { return x }}
	decade := math.Pow(10, math.Floor(math.Log10((to-from)/10)))
	step := decade
	for _, multiple := range []float64{2, 5, 10} {
		if (to-from)/step > 11 {
			step = multiple * decade
		}
	}
	for i := int(math.Ceil(from / step)); float64(i)*step <= to+step/1000; i++ {
		a.ticks = append(a.ticks, tick{float64(i) * step, fmt.Sprintf("%.6g", float64(i)*step)})
	}
	return a
}

// Frequency returns an axis from 0 Hz, spaced like the ear's.
func Frequency(toHz float64) Axis {
	a := Axis{label: "frequency (Hz)", to: toHz, warp: audlet.ERB().Units, ticks: []tick{{0, "0"}}}
	for decade := 100.0; decade <= toHz; decade *= 10 {
		for _, hz := range []float64{decade, 2 * decade, 5 * decade} {
			text := fmt.Sprintf("%g", hz)
			if hz >= 1000 {
				text = fmt.Sprintf("%gk", hz/1000)
			}
			if hz <= toHz {
				a.ticks = append(a.ticks, tick{hz, text})
			}
		}
	}
	return a
}

// place returns 0 at the start of the axis and 1 at its end.
func (a Axis) place(value float64) float64 {
	return (a.warp(value) - a.warp(a.from)) / (a.warp(a.to) - a.warp(a.from))
}
