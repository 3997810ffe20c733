// Package testrig runs private sound servers and their clients for tests. It never touches the
// user's own servers, and ends every process that it starts.
package testrig

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// RateHz is the rate of every server.
const RateHz = 48_000

const (
	patience   = 40 * time.Second // for what takes a moment on an idle machine
	pollPeriod = 40 * time.Millisecond
	grace      = 3 * time.Second

	keptForFailure  = 3000 // bytes of each log
	programVariable = "BASILAR_TEST_PROGRAM"
)

// A Rig is an environment in which programs find only the servers that the test starts.
type Rig struct {
	Folder string
	Env    []string
	t      *testing.T
	// The program under test stops first, then the rest in the order of their start. So a server
	// is gone before any client that would vanish on it, and hold it up.
	processes []*Process
}

// New returns a rig with no server.
func New(t *testing.T) *Rig {
	t.Helper()
	folder, err := os.MkdirTemp("", "rig") // t.TempDir is too long for a socket's name
	if err != nil {
		t.Fatal(err)
	}
	raisePriority()
	r := &Rig{Folder: folder, t: t}
	t.Cleanup(r.close)
	r.Env = []string{
		"HOME=" + folder, "XDG_RUNTIME_DIR=" + folder, "XDG_CONFIG_HOME=" + folder, "XDG_STATE_HOME=" + folder,
		"PIPEWIRE_RUNTIME_DIR=" + folder, "DBUS_SESSION_BUS_ADDRESS=unix:path=" + r.Path("bus"),
		"DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + r.Path("none"), "PULSE_SERVER=unix:" + r.Path("pulse/native"),
		"JACK_DEFAULT_SERVER=basilar-none", "JACK_NO_START_SERVER=1", "JACK_NO_AUDIO_RESERVATION=1",
		"PATH=" + os.Getenv("PATH"), "LANG=C.UTF-8", programVariable + "=1",
		"GORACE=halt_on_error=1 atexit_sleep_ms=0", // so that a race in a child fails the test
	}
	return r
}

func (r *Rig) close() {
	for _, p := range r.processes {
		p.Stop()
		if text := p.Stderr.String(); r.t.Failed() && text != "" {
			r.t.Logf("%s said:\n%s", filepath.Base(p.command.Path), text[max(len(text)-keptForFailure, 0):])
		}
	}
	_ = os.RemoveAll(r.Folder)
}

// Path returns the path of a file in the rig's folder.
func (r *Rig) Path(name string) string { return filepath.Join(r.Folder, name) }

// Need returns the path of a program. If that is missing it skips the test, or in CI fails it.
func Need(t *testing.T, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil && os.Getenv("BASILAR_SKIP_NOTHING") != "" {
		t.Fatalf("%s is not installed, and CI must run every test", program)
	} else if err != nil {
		t.Skipf("%s is not on this machine", program)
	}
	return path
}

// Eventually waits until done, and fails the test if that takes very long.
func Eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(pollPeriod) {
		if time.Since(start) > patience {
			t.Fatalf("waited %v in vain for %s", patience, what)
		}
	}
}

// Try runs a program to its end, and returns all that it printed.
func (r *Rig) Try(program string, args ...string) (string, error) {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, Need(r.t, program), args...)
	command.Env, command.WaitDelay = r.Env, time.Second
	out, err := command.CombinedOutput()
	return string(out), err
}

// Run is Try for a program that must succeed.
func (r *Rig) Run(program string, args ...string) string {
	r.t.Helper()
	out, err := r.Try(program, args...)
	if err != nil {
		r.t.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
	return out
}

// A Process is a program that runs beside the test.
type Process struct {
	PID            int
	Stdout, Stderr Output
	t              *testing.T
	command        *exec.Cmd
	ended          chan struct{}
}

// Start starts a program, which is stopped when the test ends.
func (r *Rig) Start(program string, args ...string) *Process {
	r.t.Helper()
	p := &Process{t: r.t, command: exec.Command(Need(r.t, program), args...), ended: make(chan struct{})}
	p.command.Env, p.command.Stdout, p.command.Stderr = r.Env, &p.Stdout, &p.Stderr
	p.command.SysProcAttr, p.command.WaitDelay = attributes(), time.Second
	if err := p.command.Start(); err != nil {
		r.t.Fatal(err)
	}
	p.PID = p.command.Process.Pid
	go func() {
		defer close(p.ended)
		_ = p.command.Wait() // Wait gives the status
	}()
	r.processes = append(r.processes, p)
	return p
}

// Self returns the path of the test binary, which in a rig is the program under test: its
// TestMain must call main if [IsProgram]. So the race detector covers the program too.
func (r *Rig) Self() string {
	r.t.Helper()
	path, err := os.Executable()
	if err != nil {
		r.t.Fatal(err)
	}
	return path
}

// IsProgram reports whether this process was started from a rig.
func IsProgram() bool { return os.Getenv(programVariable) != "" }

// StartSelf starts the program under test.
func (r *Rig) StartSelf(args ...string) *Process {
	r.t.Helper()
	p := r.Start(r.Self(), args...)
	r.processes = append([]*Process{p}, r.processes[:len(r.processes)-1]...)
	return p
}

// Signal sends a signal, if the process is still there.
func (p *Process) Signal(signal syscall.Signal) { _ = p.command.Process.Signal(signal) }

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Wait returns the exit status, which is -1 after a signal.
func (p *Process) Wait() int {
	p.t.Helper()
	Eventually(p.t, p.command.Path+" to end", p.Ended)
	return p.command.ProcessState.ExitCode()
}

// Stop asks the process to end, and then makes it. It returns the exit status.
func (p *Process) Stop() int {
	p.Signal(syscall.SIGTERM)
	p.Signal(syscall.SIGCONT)
	defer time.AfterFunc(grace, func() { p.Signal(syscall.SIGKILL) }).Stop()
	<-p.ended
	return p.command.ProcessState.ExitCode()
}

// Output gathers what a process prints.
type Output struct {
	lock  sync.Mutex
	text  strings.Builder
	ends  []int // of each write
	times []time.Time
}

func (o *Output) Write(text []byte) (int, error) {
	o.lock.Lock()
	defer o.lock.Unlock()
	o.ends, o.times = append(o.ends, o.text.Len()+len(text)), append(o.times, time.Now())
	return o.text.Write(text)
}

// arrival returns when a byte was printed.
func (o *Output) arrival(offset int) time.Time {
	o.lock.Lock()
	defer o.lock.Unlock()
	i, _ := slices.BinarySearch(o.ends, offset+1)
	return o.times[i]
}

func (o *Output) String() string {
	o.lock.Lock()
	defer o.lock.Unlock()
	return o.text.String()
}

// Count returns how many times text has been printed.
func (o *Output) Count(text string) int { return strings.Count(o.String(), text) }
