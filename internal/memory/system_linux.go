package memory

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

func readBudget() budget {
	b := linuxBudget(os.DirFS("/"))
	for _, r := range []struct {
		resource int
		source   string
		gauge    gauge
	}{{unix.RLIMIT_AS, "ulimit -v", addressSpace}, {unix.RLIMIT_DATA, "ulimit -d", writable}} {
		var set unix.Rlimit
		if unix.Getrlimit(r.resource, &set) == nil && set.Cur != unix.RLIM_INFINITY && set.Cur > 0 {
			b.limits = append(b.limits, limit{float64(set.Cur), r.source, r.gauge})
		}
	}
	return b
}

// readGauges takes the counts of pages that proc_pid_statm(5) describes. They are zero without that file.
func readGauges() [gauges]float64 {
	var size, inMemory, shared, text, libraries, data float64
	content, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(content), &size, &inMemory, &shared, &text, &libraries, &data)
	page := float64(os.Getpagesize())
	return [gauges]float64{resident: (inMemory - shared) * page, writable: data * page, addressSpace: size * page}
}
