package timing

import (
	"testing"
	"time"
)

func TestQuantilesAreAtMostALittleLong(t *testing.T) {
	var h Histogram
	for us := range 10_000 {
		h.Add(time.Duration(us+1) * time.Microsecond)
	}
	times := h.Times()
	for wantUs, got := range map[float64]time.Duration{5000: times.Median, 9900: times.P99, 9990: times.P999, 10_000: times.Worst} {
		if ratio := got.Seconds() * 1e6 / wantUs; ratio < 1 || ratio > 1.022 {
			t.Errorf("got %v, want %g µs", got, wantUs)
		}
	}
}
