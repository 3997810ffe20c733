//go:build !linux

package testrig

import "syscall"

func attributes() *syscall.SysProcAttr { return nil }
