package plot

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/basilar-audio/basilar/audlet"
)

// Bank returns three panels: the filters, their total response, and that divided into each.
// The last are the duals of a painless bank, and precondition the synthesis of any other.
func Bank(bank *audlet.Bank) []Panel {
	nyquistHz, response := bank.RateHz()/2, bank.Response()
	binHz := bank.RateHz() / float64(bank.Length())
	x := Frequency(nyquistHz)
	filters := Panel{Title: fmt.Sprintf("%d filters", bank.Bands()), X: x, Y: Linear("gain (dB)", -60, 10)}
	duals := Panel{Title: "dual filters", X: x, Y: filters.Y}
	if bank.Synthesis() != audlet.PainlessDual {
		duals.Title = "approximate dual filters (the bank aliases)"
	}
	const points = 600
	for k := range bank.Bands() {
		f, filter, dual := bank.Filter(k), Line{Colour: k}, Line{Colour: k}
		from, to := x.warp(max(f.LowHz, 0)), x.warp(min(f.HighHz, nyquistHz))
		for i := range points + 1 {
			hz := audlet.ERB().Hz(from + (to-from)*float64(i)/points)
			gain, covered := cmplx.Abs(f.Response(hz)), response[min(int(hz/binHz+0.5), len(response)-1)]
			filter.X, filter.Y = append(filter.X, hz), append(filter.Y, 20*math.Log10(gain))
			dual.X, dual.Y = filter.X, append(dual.Y, 20*math.Log10(gain/covered))
		}
		filters.Lines, duals.Lines = append(filters.Lines, filter), append(duals.Lines, dual)
	}
	total, bounds := Line{Y: response}, bank.ResponseBounds()
	for bin := range response {
		total.X = append(total.X, float64(bin)*binHz)
	}
	sum := Panel{
		Title: fmt.Sprintf("their summed power, from %.4g to %.4g", bounds.Lower, bounds.Upper),
		X:     x, Y: Linear("power gain", 0, 1.1*bounds.Upper), Lines: []Line{total},
	}
	return []Panel{filters, sum, duals}
}
