package parallel

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// A Relay carries the first panic or [runtime.Goexit] of some goroutines to the one that waits
// for them. Any goroutine that may run a caller's code needs one. The zero value is ready.
type Relay struct{ first atomic.Pointer[escape] }

type escape struct {
	value any // nil for Goexit
	stack []byte
}

// Guard calls work, and keeps its panic. Nothing can stop a Goexit, so what must follow Guard has to be deferred.
func (r *Relay) Guard(work func()) {
	returned := false
	defer func() {
		if !returned {
			r.first.CompareAndSwap(nil, &escape{recover(), debug.Stack()})
		}
	}()
	work()
	returned = true
}

// Caught reports whether any work has failed to return.
func (r *Relay) Caught() bool { return r.first.Load() != nil }

// Raise repeats what was caught, if anything, on this goroutine.
func (r *Relay) Raise() {
	e := r.first.Load()
	if e == nil {
		return
	}
	if e.value == nil {
		runtime.Goexit()
	}
	// Of two panics, recover gets the later, and a crash prints both.
	defer panic(e.value)
	panic("first raised in " + string(e.stack))
}
