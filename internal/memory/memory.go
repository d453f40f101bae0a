// Package memory finds the limits on the process's memory, and keeps a job within them.
package memory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"sync"
)

// unknown is assumed where the system does not say.
const unknown = 8 << 30

// A gauge is one way to count the memory of a process.
type gauge int

const (
	resident     gauge = iota // pages that it has touched, and that no file backs
	writable                  // all that it could touch
	addressSpace              // also what it has only reserved
	gauges
)

// A limit is one at which the system ends the process, or refuses it more.
type limit struct {
	bytes  float64
	source string
	gauge  gauge
}

// A budget is what the system allows.
type budget struct {
	limits []limit
	free   float64 // for all of Go's memory, beside what other processes hold
}

var system = sync.OnceValue(func() budget {
	b, now := readBudget(), measure()
	b.free += now.inUse
	for _, l := range b.limits {
		b.free = min(b.free, now.inUse+max(l.unclaimed(now), 0)+now.idle)
	}
	return b
})

// A usage is the memory of the process at one moment.
type usage struct {
	counted        [gauges]float64
	inUse          float64 // by Go, garbage included
	idle, released float64 // of Go's heap: both are mapped, but only the first is resident
}

func measure() usage {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	total, idle, released := float64(samples[0].Value.Uint64()), float64(samples[1].Value.Uint64()), float64(samples[2].Value.Uint64())
	return usage{readGauges(), total - idle - released, idle, released}
}

// unclaimed returns what the system would still give, less a margin for new threads and for
// what is allocated between two looks. Go takes address space in arenas of 64 MB.
func (l limit) unclaimed(u usage) float64 {
	margin := min(l.bytes/16, 64<<20)
	switch l.gauge {
	case writable:
		margin = 40 << 20
	case addressSpace:
		margin = 96 << 20
	}
	return l.bytes - margin - u.counted[l.gauge]
}

// reusable returns the part of Go's heap that the limit counts already, and that holds nothing.
func (l limit) reusable(u usage) float64 {
	if l.gauge == resident {
		return u.idle
	}
	return u.idle + u.released
}

func (l limit) left(u usage) float64 { return l.unclaimed(u) + l.reusable(u) }

// admits reports whether one block of that size fits. The heap's mapped gaps lie apart, so only a much smaller block is sure of one.
func (l limit) admits(bytes float64, u usage) bool {
	const trifle = 16 << 20 // Go has mapped its first arena anyway, and a job this small is never refused
	if u.inUse+bytes <= trifle {
		return true
	}
	if l.gauge == resident {
		return bytes <= l.left(u)
	}
	return bytes <= l.unclaimed(u) || 3*bytes <= l.reusable(u) && l.left(u) >= 0
}

func (l limit) refusal(bytes float64, u usage) error {
	cause := fmt.Sprintf("out of memory: the job needs more than %.0f MB, and the limit is %.0f MB (%s)", (u.inUse+bytes)/(1<<20), l.bytes/(1<<20), l.source)
	if l.gauge != resident {
		cause += fmt.Sprintf(", of which Go and its threads set aside %.0f MB", min(l.bytes-u.inUse-l.left(u), l.bytes)/(1<<20))
	}
	return errors.New(cause)
}

func (b budget) check(bytes float64, u usage) error {
	for _, l := range b.limits {
		if !l.admits(bytes, u) {
			return l.refusal(bytes, u)
		}
	}
	return nil
}

// left returns what the tightest limit still allows.
func (b budget) left(u usage) float64 {
	least := math.Inf(1)
	for _, l := range b.limits {
		least = min(least, l.left(u))
	}
	return least
}

// Available returns the bytes that the process could have at the first call: what the machine has free, or less under a limit.
func Available() float64 { return system().free }

// Describe says how much is [Available], and which limit is the tightest.
func Describe() string {
	words, now := fmt.Sprintf("%.0f MB are available", Available()/(1<<20)), measure()
	if limits := system().limits; len(limits) > 0 {
		l := slices.MinFunc(limits, func(a, b limit) int { return cmp.Compare(a.left(now), b.left(now)) })
		words += fmt.Sprintf(" of %.0f MB (%s)", l.bytes/(1<<20), l.source)
	}
	return words
}

// ForFactors returns the bytes that low-rank factors may take by default.
func ForFactors() float64 { return Available() / 4 }

// Spare returns the part of [Available] that is not in use now.
func Spare() float64 {
	now := measure()
	return max(min(Available()-now.inUse, system().left(now)), 0)
}

// Check returns an error that names a limit, unless so many more bytes fit within all. It collects the garbage before it refuses.
func Check(bytes float64) error {
	if system().check(bytes, measure()) == nil {
		return nil
	}
	debug.FreeOSMemory()
	return system().check(bytes, measure())
}
