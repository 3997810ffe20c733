package live

import (
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/live/audioproc"
)

func TestOnlyALastingRiseInDelayIsABacklog(t *testing.T) {
	for _, c := range []struct {
		msEachSecond []int
		want         bool
	}{
		{[]int{5, 200, 200, 200, 200, 200, 200, 200}, false},
		{[]int{60, 60, 60, 900, 60, 900, 80, 80}, false},
		{[]int{0, 0, 0, 0, 0, 0, 0, 0}, false},
		{[]int{60, 60, 60, 60, 60, 260, 260, 260}, true},
	} {
		var b backlog
		got := false
		for report := range 25 * len(c.msEachSecond) {
			delay := time.Duration(c.msEachSecond[report/25]*(2+report%2)/2) * time.Millisecond
			got = b.grown(audioproc.Status{Frames: int64(report+1) * 48_000 / 25, DeviceDelay: delay}, 48_000) || got
		}
		if got != c.want {
			t.Errorf("%v gave %t", c.msEachSecond, got)
		}
	}
}
