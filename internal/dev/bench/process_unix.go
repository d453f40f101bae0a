//go:build unix

package main

import (
	"os/exec"
	"syscall"
)

// killWithChildren gives a process a group of its own, so that nothing it starts outlives its limit.
func killWithChildren(process *exec.Cmd) {
	process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	process.Cancel = func() error { return syscall.Kill(-process.Process.Pid, syscall.SIGKILL) }
}
