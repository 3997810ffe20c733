// Package ffmpeg reads and writes, through the ffmpeg program, what libsndfile cannot.
package ffmpeg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"
)

// ErrMissing says what to install.
var ErrMissing = errors.New("that needs ffmpeg, which is not installed (on Debian and Ubuntu: sudo apt install ffmpeg)")

// Installed reports whether both its programs are on the PATH.
func Installed() bool {
	_, err := exec.LookPath("ffmpeg")
	_, probeErr := exec.LookPath("ffprobe")
	return err == nil && probeErr == nil
}

// A process is ffmpeg or ffprobe. What it prints never reaches our own standard error.
type process struct {
	*exec.Cmd
	complain func(line string) // if not nil, it hears each line as it comes

	lock        sync.Mutex
	first, last []string // of the lines
}

func newProcess(ctx context.Context, program string) *process {
	p := &process{Cmd: exec.CommandContext(ctx, program, "-loglevel", "repeat+error")}
	p.Stderr, p.WaitDelay, p.Env = p, time.Second, append(os.Environ(), "AV_LOG_FORCE_NOCOLOR=1", "LC_ALL=C")
	if program == "ffmpeg" {
		p.add("-nostdin", "-y")
	}
	return p
}

func (p *process) add(args ...string) { p.Args = append(p.Args, args...) }

// address names a file so that it can be neither an option nor a protocol. One that has no name is inherited.
func (p *process) address(file *os.File) string {
	path, _ := filepath.EvalSymlinks(file.Name())
	named, _ := os.Stat(path)
	if open, _ := file.Stat(); os.SameFile(named, open) {
		return "file:" + path
	}
	p.ExtraFiles = append(p.ExtraFiles, file)
	return fmt.Sprint("file:/dev/fd/", 2+len(p.ExtraFiles))
}

// addInput keeps a playlist that poses as a sound from reaching the network.
func (p *process) addInput(file *os.File) {
	p.add("-protocol_whitelist", "file", "-i", p.address(file))
}

func (p *process) Write(text []byte) (int, error) {
	const keep = 3
	p.lock.Lock()
	defer p.lock.Unlock()
	for line := range strings.Lines(string(text)) {
		if p.complain != nil {
			p.complain(line)
		}
		if len(p.first) < keep {
			p.first = append(p.first, line)
		} else {
			p.last = append(p.last[max(len(p.last)-keep+1, 0):], line)
		}
	}
	return len(text), nil
}

// prefix is how a line names its source: a part of ffmpeg, or a file.
var prefix = regexp.MustCompile(`(?m)^\[[^]]* @ [^]]*\] |^file:.*: `)

// said returns the start and the end of what it printed, as one line.
func (p *process) said() string {
	p.lock.Lock()
	defer p.lock.Unlock()
	text := prefix.ReplaceAllString(strings.Join(p.first, "")+strings.Join(p.last, ""), "")
	return strings.ReplaceAll(strings.TrimSpace(text), "\n", "; ")
}

func (p *process) explain(err error) error {
	switch said := p.said(); {
	case err == nil:
		return nil
	case errors.Is(err, exec.ErrNotFound):
		return ErrMissing
	case said != "":
		return fmt.Errorf("ffmpeg says: %s", said)
	default:
		return fmt.Errorf("ffmpeg: %w", err)
	}
}

// stop is harmless once the process has ended.
func (p *process) stop() {
	if p.Process != nil && p.ProcessState == nil {
		_ = p.Process.Kill()
		_ = p.Wait()
	}
}
