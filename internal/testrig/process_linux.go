package testrig

import "syscall"

// attributes end a process with the test binary, even if that panics or times out.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
