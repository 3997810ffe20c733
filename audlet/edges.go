package audlet

import (
	"math"
	"slices"
	"sort"
)

const (
	// The paper's κ: an edge filter is flat as far as the fourth inner filter, and ends at the fifth.
	plateauSteps, endSteps = 3, 4
	// surveySteps is how finely the response is surveyed between neighbouring centres.
	surveySteps = 32
	// edgeTolerance is the dip that does not call for an edge filter.
	edgeTolerance = 1e-3
)

// withEdges puts the inner filters between a low-pass and a high-pass filter that raise the
// response at either end to its greatest value (eq. 10, with the factor that it lacks).
// Their corners lie three and four strides in, and a stride is that many inner filters.
func withEdges(rateHz float64, inner []Filter, scale Scale, beta, stride float64) []Filter {
	for k := range inner {
		inner[k] = inner[k].within(rateHz)
	}
	first, last := scale.Units(inner[0].CentreHz), scale.Units(inner[len(inner)-1].CentreHz)
	// A small bank draws its corners in, so that the two edges never add up to too much.
	step := (last - first) / max(float64(len(inner)-1)/stride, plateauSteps+endSteps)
	low := edge{0, scale.Hz(first + plateauSteps*step), scale.Hz(first + endSteps*step)}
	high := edge{rateHz / 2, scale.Hz(last - plateauSteps*step), scale.Hz(last - endSteps*step)}

	s := newSurvey(rateHz, inner)
	floor, _ := s.extremes(low.endHz, high.endHz)
	// An edge filter that could not raise the lower frame bound is left out, and any bump at
	// that end is not copied to the other (the paper's Remark 1).
	needed := func(e edge) bool {
		least, _ := s.extremes(e.centreHz, e.endHz)
		return least < (1-edgeTolerance)*floor || least < leastCoverage
	}
	fromHz, toHz := low.centreHz, high.centreHz
	if !needed(low) {
		fromHz = low.endHz
	}
	if !needed(high) {
		toHz = high.endHz
	}
	_, ceiling := s.extremes(fromHz, toHz)

	build := func(e edge) Filter {
		f := Filter{CentreHz: e.centreHz, LowHz: e.centreHz, HighHz: e.centreHz}
		f.Response = func(float64) complex128 { return 0 }
		if needed(e) {
			f = e.filter(rateHz, inner, ceiling)
		}
		f.BandwidthHz = beta * scale.BandwidthHz(e.plateauHz)
		return f
	}
	return slices.Concat([]Filter{build(low)}, inner, []Filter{build(high)})
}

// An edge is flat from centreHz to plateauHz, and falls to zero at endHz.
type edge struct{ centreHz, plateauHz, endHz float64 }

func (e edge) filter(rateHz float64, inner []Filter, ceiling float64) Filter {
	flatHz, reachHz := math.Abs(e.plateauHz-e.centreHz), math.Abs(e.endHz-e.centreHz)
	near := slices.DeleteFunc(slices.Clone(inner), func(f Filter) bool {
		const turns = 2 // a support spans at most one turn of the circle
		for turn := -turns; turn <= turns; turn++ {
			centreHz := e.centreHz + float64(turn)*rateHz
			if f.LowHz <= centreHz+reachHz && f.HighHz >= centreHz-reachHz {
				return false
			}
		}
		return true
	})
	return Filter{
		CentreHz: e.centreHz, LowHz: e.centreHz - reachHz, HighHz: e.centreHz + reachHz,
		plateauHz: 2 * flatHz,
		Response: func(hz float64) complex128 {
			offsetHz := math.Abs(hz - e.centreHz)
			plateau := 1.0
			if offsetHz > flatHz {
				plateau = fall((offsetHz - flatHz) / (reachHz - flatHz))
			}
			lack := ceiling
			for i := range near {
				lack -= near[i].power(math.Abs(e.centreHz-offsetHz), rateHz)
			}
			// The filter is its own mirror image, so it supplies half of what is lacking.
			return complex(plateau*math.Sqrt(max(lack, 0)/2), 0)
		},
	}
}

// fall is one up to t = 0, and then a raised cosine that reaches zero at t = 1.
func fall(t float64) float64 { return 0.5 + 0.5*math.Cos(math.Pi*min(max(t, 0), 1)) }

// power returns |H|² of the filter and its mirror image, at a frequency from 0 to Nyquist.
func (f Filter) power(hz, rateHz float64) float64 {
	// The support is half open, as its two ends may be one point of the circle.
	sum := 0.0
	for _, image := range [...]float64{hz, -hz, rateHz - hz, hz - rateHz, rateHz + hz} {
		if image >= f.LowHz && image < f.HighHz {
			sum += squaredModulus(f.Response(image))
		}
	}
	return sum
}

// A survey is the total response of some filters on a grid that follows their spacing. It
// does not depend on the signal's length, so a block and a whole file get the same filters.
type survey struct{ hz, power []float64 }

func newSurvey(rateHz float64, filters []Filter) survey {
	var s survey
	fromHz := 0.0
	for k := 0; k <= len(filters); k++ {
		toHz := rateHz / 2
		if k < len(filters) {
			toHz = filters[k].CentreHz
		}
		for i := range surveySteps {
			s.hz = append(s.hz, fromHz+(toHz-fromHz)*float64(i)/surveySteps)
		}
		fromHz = toHz
	}
	s.hz = append(s.hz, rateHz/2)
	s.power = make([]float64, len(s.hz))
	for k := range filters {
		f := &filters[k]
		from, to := s.span(min(f.LowHz, rateHz-f.HighHz), max(f.HighHz, -f.LowHz))
		for i := from; i < to; i++ {
			s.power[i] += f.power(s.hz[i], rateHz)
		}
	}
	return s
}

// span returns the points from one frequency to another, and at least one.
func (s survey) span(aHz, bHz float64) (from, to int) {
	from = min(sort.SearchFloat64s(s.hz, min(aHz, bHz)), len(s.hz)-1)
	return from, min(sort.SearchFloat64s(s.hz, max(aHz, bHz))+1, len(s.hz))
}

func (s survey) extremes(aHz, bHz float64) (least, most float64) {
	from, to := s.span(aHz, bHz)
	return slices.Min(s.power[from:to]), slices.Max(s.power[from:to])
}
