package render

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	progressDelay    = 500 * time.Millisecond // short work shows no bar
	progressInterval = 100 * time.Millisecond
	barColumns       = 24
	eraseLine        = "\r\x1b[K"
)

// Progress draws a bar on a terminal. A nil one draws nothing.
type Progress struct {
	lock        sync.Mutex
	terminal    io.Writer
	start, next time.Time
	fraction    float64
	shown       bool
}

// NewProgress starts the clock.
func NewProgress(terminal io.Writer) *Progress {
	now := time.Now()
	return &Progress{terminal: terminal, start: now, next: now.Add(progressDelay)}
}

// follow returns the function through which one job, of so many, tells how far it is.
func (p *Progress) follow(jobs int) func(done, total int64) {
	if p == nil {
		return func(int64, int64) {}
	}
	counted := 0.0
	return func(done, total int64) {
		p.lock.Lock()
		defer p.lock.Unlock()
		if total > 0 {
			share := min(float64(done)/float64(total), 1) / float64(jobs)
			p.fraction, counted = p.fraction+share-counted, share
		}
		if now := time.Now(); now.After(p.next) {
			p.next, p.shown = now.Add(progressInterval), true
			_, _ = io.WriteString(p.terminal, eraseLine+bar(p.fraction, now.Sub(p.start)))
		}
	}
}

// bar shows the time spent where the length is unknown, which leaves the fraction at 0.
func bar(fraction float64, spent time.Duration) string {
	if fraction <= 0 {
		return fmt.Sprintf("rendering for %v", spent.Round(time.Second))
	}
	fraction = min(fraction, 1)
	left := time.Duration(float64(spent) * (1 - fraction) / fraction)
	return fmt.Sprintf("[%-*s] %3.0f%%  %v left", barColumns, strings.Repeat("=", int(fraction*barColumns)),
		100*fraction, left.Round(time.Second))
}

// clear takes the bar off the screen, until its next update.
func (p *Progress) clear() {
	if p == nil {
		return
	}
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.shown {
		_, _ = io.WriteString(p.terminal, eraseLine)
		p.shown = false
	}
}
