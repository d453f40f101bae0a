package memory

import "golang.org/x/sys/unix"

// readBudget takes half the machine's memory for free, since macOS keeps few pages unused and makes room by compressing.
func readBudget() budget {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return budget{free: unknown}
	}
	return budget{free: float64(bytes) / 2}
}
