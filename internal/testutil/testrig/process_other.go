//go:build !linux

package testrig

import "syscall"

func raisePriority() {}

func attributes() *syscall.SysProcAttr { return nil }
