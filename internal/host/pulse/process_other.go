//go:build !linux

package pulse

import "syscall"

// attributes spare pactl the terminal's signals.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
