package pulse

import "syscall"

// attributes spare pactl the terminal's signals, and end it with this process however that ends.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
