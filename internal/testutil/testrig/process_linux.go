package testrig

import (
	"os"
	"strconv"
	"syscall"
)

const niceness = -10

// raisePriority lets the test and all that it starts run as sound servers usually do, so that a
// busy machine does not starve them. It takes a right that we may lack.
func raisePriority() {
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		id, _ := strconv.Atoi(thread.Name())
		_ = syscall.Setpriority(syscall.PRIO_PROCESS, id, niceness)
	}
}

// attributes end a process with the test binary, even if that panics or times out.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
