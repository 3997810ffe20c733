package live

import (
	"cmp"
	"time"

	"github.com/basilar-audio/basilar/internal/live/audioproc"
)

const (
	backlogWindow    = time.Second
	backlogTolerance = 100 * time.Millisecond // less comes and goes as programs join the server
	// So many windows in a row must be late. A stream also runs leastWindows before it is given
	// up, or on a machine that cannot keep up there would be more gap than sound.
	lateWindows  = 2
	leastWindows = 5
)

// A backlog notices latency that a dropout has left behind. A desktop sound server keeps the input
// that came during a stall, and the callback then stays that far behind for good: only a new
// stream catches up. The reported delay swings with each buffer, so its least over a window is used.
type backlog struct {
	windows, late int
	least, best   time.Duration
}

// grown takes each report, and says whether the delay has stayed above the best that it has been.
func (b *backlog) grown(now audioproc.Status, rateHz int) bool {
	if b.least == 0 || now.DeviceDelay > 0 && now.DeviceDelay < b.least {
		b.least = now.DeviceDelay
	}
	windows := int(now.Frames / int64(backlogWindow.Seconds()*float64(rateHz)))
	if windows == b.windows {
		return false
	}
	switch {
	case b.windows == 0 || b.least == 0: // the buffers are filling, or the host does not say
	case b.best == 0 || b.least <= b.best+backlogTolerance:
		b.best, b.late = min(cmp.Or(b.best, b.least), b.least), 0
	default:
		b.late++
	}
	b.windows, b.least = windows, 0
	return b.late >= lateWindows && windows >= leastWindows
}
