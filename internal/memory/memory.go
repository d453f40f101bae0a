// Package memory estimates how much memory the process can still get.
package memory

import (
	"bytes"
	"os"
	"strconv"
	"sync"
)

// unknown is assumed where the system does not say.
const unknown = 8 << 30

// Available returns bytes: Linux's estimate at the first call, or the control group's limit if that is less.
var Available = sync.OnceValue(func() float64 {
	available := float64(unknown)
	if kilobytes, ok := numberAfter("/proc/meminfo", "MemAvailable:"); ok {
		available = 1024 * kilobytes
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if limit, ok := numberAfter(path, ""); ok {
			available = min(available, limit)
		}
	}
	return available
})

// ForFactors returns the bytes that low-rank factors may take by default.
func ForFactors() float64 { return Available() / 4 }

func numberAfter(path, key string) (float64, bool) {
	content, _ := os.ReadFile(path) // a missing file holds no number
	_, rest, _ := bytes.Cut(content, []byte(key))
	for word := range bytes.FieldsSeq(rest) {
		number, err := strconv.ParseFloat(string(word), 64)
		return number, err == nil
	}
	return 0, false
}
