package main

import (
	"os"
	"syscall"
)

// peakMB is never less than this process's own peak, which a child inherits.
// So nothing large may be loaded until all programs have run.
func peakMB(state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}
