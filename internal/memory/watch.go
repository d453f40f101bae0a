package memory

import (
	"math"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"
)

var giveUp atomic.Pointer[func(error)]

// Watch keeps the whole process within its limits from now on, so it is for commands and not for libraries. It sets
// Go's soft limit unless GOMEMLIMIT is set, and calls exit just before the system would end the process.
func Watch(exit func(error)) {
	limits, _ := system()
	if len(limits) == 0 || giveUp.Swap(&exit) != nil {
		return
	}
	setsLimit := os.Getenv("GOMEMLIMIT") == ""
	look := func() time.Duration {
		const fastestGrowth, leastSoftLimit = 8e9, 12 << 20 // bytes a second, and bytes
		left, _ := room(limits, 0)
		if setsLimit { // somewhat lower, since the heap grows while the collector runs
			debug.SetMemoryLimit(int64(min(max(0.9*(inUse()+left), leastSoftLimit), math.MaxInt64/2)))
		}
		if left < 0 {
			expect(0)
		}
		return min(max(time.Duration(left/fastestGrowth*float64(time.Second)), 2*time.Millisecond), time.Second)
	}
	go func(pause time.Duration) {
		for {
			time.Sleep(pause)
			pause = look()
		}
	}(look())
}

// Expect announces a large allocation that has no way to fail. Under [Watch], one that cannot fit ends the command.
func Expect(bytes int) {
	const large = 2 << 20
	if bytes >= large && giveUp.Load() != nil {
		expect(float64(bytes))
	}
}

func expect(bytes float64) {
	if err := Check(bytes); err != nil {
		(*giveUp.Load())(err)
	}
}
