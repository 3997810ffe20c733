package pulse

import (
	"syscall"
	"time"
)

const (
	silencePeriod = 10 * time.Millisecond
	pieceFrames   = 512 // a write of up to PIPE_BUF is whole or not at all
)

// writeSilence feeds the FIFO at the pace of the clock. A pipe source has no clock of its own, and a
// call program takes a microphone that delivers nothing for broken.
func writeSilence(fifo, rateHz, channels int) (stop func()) {
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		ticker, start, zeros := time.NewTicker(silencePeriod), time.Now(), make([]byte, 4*channels*pieceFrames)
		defer ticker.Stop()
		for written := 0; ; {
			select {
			case <-stopping:
				return
			case <-ticker.C:
			}
			due := int(time.Since(start).Seconds() * float64(rateHz))
			for written = max(written, due-rateHz/20); written < due; written += min(due-written, pieceFrames) {
				_, _ = syscall.Write(fifo, zeros[:4*channels*min(due-written, pieceFrames)]) // a full FIFO has silence enough
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}
