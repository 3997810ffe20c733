// Package terminal shows the desk on a full screen, and moves it by keys.
package terminal

import (
	"bufio"
	"context"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	framePeriod = 66 * time.Millisecond
	keptLines   = 100

	// The other screen, with no cursor and no wrapping; and back.
	enterScreen = "\x1b[?1049h\x1b[?25l\x1b[?7l"
	leaveScreen = "\x1b[?7h\x1b[?25h\x1b[?1049l"
)

// Available reports whether both files are a terminal that can be drawn on, and that is ours to
// take: a job in the background would be stopped for trying.
func Available(in, out *os.File) bool {
	foreground, err := unix.IoctlGetInt(int(in.Fd()), unix.TIOCGPGRP)
	return err == nil && foreground == unix.Getpgrp() && term.IsTerminal(int(out.Fd())) && os.Getenv("TERM") != "dumb"
}

// A Screen is a terminal that logs are written to. While [Screen.Run] has it, they go to a pane.
type Screen struct {
	in, out *os.File
	colour  bool

	lock         sync.Mutex
	showing      bool
	notices      []notice
	shownEarlier int // of them, before the screen took over
}

// NewScreen wraps a terminal.
func NewScreen(in, out *os.File, colour bool) *Screen {
	return &Screen{in: in, out: out, colour: colour}
}

// Write takes one line of the log, as JSON.
func (s *Screen) Write(line []byte) (int, error) {
	n, worthShowing := parseNotice(line)
	if !worthShowing {
		return len(line), nil
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.notices = append(s.notices, n); len(s.notices) > keptLines {
		s.notices, s.shownEarlier = s.notices[1:], max(s.shownEarlier-1, 0)
	}
	if s.showing {
		return len(line), nil
	}
	_, err := s.out.WriteString(n.text + "\n")
	return len(line), err
}

// Run draws the desk and obeys keys, until ctx ends or the user quits. It leaves the terminal as
// it found it, but for the log lines that came meanwhile.
func (s *Screen) Run(ctx context.Context, desk *control.Desk, subtitle string) error {
	before, err := term.MakeRaw(int(s.in.Fd()))
	if err != nil {
		return err
	}
	s.enter()
	defer s.leave(before)

	keys := make(chan string, 64)
	go readKeys(s.in, keys) // a read cannot be interrupted, so this one ends with the process
	frames := time.NewTicker(framePeriod)
	defer frames.Stop()
	p := panel{desk: desk, subtitle: subtitle, colour: s.colour}
	for shown := []string(nil); ; {
		shown = s.draw(&p, shown)
		select {
		case <-ctx.Done():
			return nil
		case <-frames.C:
		case key, open := <-keys:
			if !open || !p.press(key) {
				return nil
			}
			if key == keyRedraw {
				shown = nil
			}
		}
	}
}

func (s *Screen) enter() {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.showing, s.shownEarlier = true, len(s.notices)
	_, _ = s.out.WriteString(enterScreen) // if the terminal has gone, the keys end too
}

func (s *Screen) leave(before *term.State) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.showing = false
	_, _ = s.out.WriteString(leaveScreen)
	_ = term.Restore(int(s.in.Fd()), before)
	for _, n := range s.notices[s.shownEarlier:] {
		_, _ = s.out.WriteString(n.text + "\n")
	}
}

// draw paints the rows that differ from those shown, and returns the new ones.
func (s *Screen) draw(p *panel, shown []string) []string {
	width, height, err := term.GetSize(int(s.out.Fd()))
	if err != nil || width == 0 || height == 0 {
		width, height = 80, 24
	}
	if width != p.width || height != p.height {
		p.width, p.height, shown = width, height, nil
	}
	s.lock.Lock()
	log := slices.Clone(s.notices)
	s.lock.Unlock()
	rows := p.rows(log)
	_, _ = s.out.WriteString(repaint(shown, rows))
	return rows
}

// The keys that are not letters.
const (
	keyUp        = "\x1b[A"
	keyDown      = "\x1b[B"
	keyRight     = "\x1b[C"
	keyLeft      = "\x1b[D"
	keyInterrupt = "\x03"
	keyRedraw    = "\x0c"
	escape       = 0x1b
)

// readKeys sends each key, with an escape sequence as one, until the input ends.
func readKeys(in io.Reader, keys chan<- string) {
	defer close(keys)
	for reader := bufio.NewReader(in); ; {
		first, err := reader.ReadByte()
		if err != nil {
			return
		}
		key := []byte{first}
		if first == escape && reader.Buffered() > 0 {
			if next, _ := reader.ReadByte(); next == '[' || next == 'O' {
				key = append(key, '[')
				for final := false; !final && reader.Buffered() > 0; {
					next, _ = reader.ReadByte()
					key, final = append(key, next), next >= '@'
				}
			}
		}
		keys <- string(key)
	}
}
