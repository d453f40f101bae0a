// Package memory finds the limits on the process's memory, and keeps a job within them.
package memory

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// A limit is one at which the system ends the process, or refuses it more.
type limit struct {
	bytes  float64
	source string
	margin float64        // for new threads, and for what is allocated between two looks
	count  func() float64 // what the system counts against it now
	mapped bool           // it counts pages that are not resident too
}

// system has the limits, and what Go could have at the first call beside what other processes hold.
var system = sync.OnceValues(func() ([]limit, float64) {
	limits, unused := readLimits()
	left, _ := room(limits, 0)
	return limits, inUse() + max(min(unused, left), 0)
})

// heap returns the bytes that Go has in use, garbage included, and those of its heap that hold nothing.
// Both idle and released pages are mapped, but only the first are resident.
func heap() (used, idle, released float64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	idle, released = float64(samples[1].Value.Uint64()), float64(samples[2].Value.Uint64())
	return float64(samples[0].Value.Uint64()) - idle - released, idle, released
}

func inUse() float64 {
	used, _, _ := heap()
	return used
}

// room returns the tightest limit, and what it would leave free after one more block of that size.
func room(limits []limit, block float64) (least float64, tightest limit) {
	least = math.Inf(1)
	_, idle, released := heap()
	for _, l := range limits {
		gaps := idle
		if l.mapped {
			gaps += released
		}
		if l.mapped && gaps < 3*block { // they lie apart, so only a much smaller block is sure of one
			gaps = 0
		}
		if left := l.bytes - l.margin - l.count() + gaps - block; left < least {
			least, tightest = left, l
		}
	}
	return least, tightest
}

// Available returns the bytes that the process could have at the first call: what the machine has free, or less under a limit.
func Available() float64 {
	_, bytes := system()
	return bytes
}

// ForFactors returns the bytes that low-rank factors may take by default.
func ForFactors() float64 { return Available() / 4 }

// Spare returns the part of [Available] that is not in use now.
func Spare() float64 {
	limits, available := system()
	left, _ := room(limits, 0)
	return max(min(available-inUse(), left), 0)
}

// Check returns an error that names a limit, unless so many more bytes fit within all. It collects the garbage before it refuses.
func Check(bytes float64) error {
	const trifle = 16 << 20 // Go has mapped its first arena anyway, and a job this small is never refused
	limits, _ := system()
	if left, _ := room(limits, bytes); left >= 0 || inUse()+bytes <= trifle {
		return nil
	}
	debug.FreeOSMemory()
	left, l := room(limits, bytes)
	if left >= 0 {
		return nil
	}
	return fmt.Errorf("out of memory: the process needs more than %.0f MB, and the limit is %.0f MB (%s)", (l.bytes-left)/(1<<20), l.bytes/(1<<20), l.source)
}
