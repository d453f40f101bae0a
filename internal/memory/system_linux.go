package memory

import (
	"fmt"
	"os"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// readLimits also returns the bytes that no process on the machine uses.
func readLimits() (limits []limit, unused float64) {
	resident := func(bytes float64, source string) limit {
		return limit{bytes, source, min(bytes/16, 64<<20), func() float64 { return readUsage().resident }, false}
	}
	unused = 8 << 30
	if machine, err := os.ReadFile("/proc/meminfo"); err == nil {
		field := func(name string) (kilobytes float64) {
			_, rest, _ := strings.Cut(string(machine), name)
			_, _ = fmt.Sscan(rest, &kilobytes) // or 0
			return 1024 * kilobytes
		}
		limits = append(limits, resident(field("MemTotal:")+field("SwapTotal:"), "the machine's memory and swap"))
		unused = max(field("MemAvailable:"), field("MemFree:"))
	}
	if bytes, err := memlimit.FromCgroup(); err == nil {
		limits = append(limits, resident(float64(bytes), "the control group's"))
	}
	for resource, l := range map[int]limit{ // Go takes address space in arenas of 64 MB
		unix.RLIMIT_AS:   {0, "ulimit -v", 96 << 20, func() float64 { return readUsage().size }, true},
		unix.RLIMIT_DATA: {0, "ulimit -d", 40 << 20, func() float64 { return readUsage().writable }, true},
	} {
		var set unix.Rlimit
		if unix.Getrlimit(resource, &set) == nil && set.Cur != unix.RLIM_INFINITY && set.Cur > 0 {
			l.bytes = float64(set.Cur)
			limits = append(limits, l)
		}
	}
	return limits, unused
}

// A usage is what /proc/self/statm counts, in bytes. It is zero without that file.
type usage struct{ size, resident, writable float64 }

func readUsage() usage {
	var size, resident, shared, text, libraries, data float64
	content, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(content), &size, &resident, &shared, &text, &libraries, &data)
	page := float64(os.Getpagesize())
	return usage{size * page, (resident - shared) * page, data * page}
}
