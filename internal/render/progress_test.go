package render

import (
	"strings"
	"testing"
	"time"
)

func TestProgressSharesOneBarAndLeavesNoTrace(t *testing.T) {
	var screen strings.Builder
	p := NewProgress(&screen)
	first, second := p.follow(2), p.follow(2)
	p.next = time.Now().Add(time.Hour)
	first(10, 100)
	first(100, 100)
	if p.clear(); screen.Len() > 0 {
		t.Errorf("short work drew %q", &screen)
	}
	p.start, p.next = time.Now().Add(-30*time.Minute), time.Time{}
	second(5, 10)
	p.clear()
	if want := eraseLine + "[==================      ]  75%  10m"; !strings.HasPrefix(screen.String(), want) || !strings.HasSuffix(screen.String(), eraseLine) {
		t.Errorf("got %q", &screen)
	}
}
