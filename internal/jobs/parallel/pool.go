// Package parallel runs loops on a fixed number of threads.
package parallel

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// spinTime is how long a thread without work stays awake. Waking it costs more
// than many of the loops take.
const spinTime = 400 * time.Microsecond

// A Pool shares loops, nested ones too, among its threads. A nil Pool runs
// them in the caller.
type Pool struct {
	threads int
	idle    atomic.Int32
	closed  atomic.Bool
	open    atomic.Pointer[[]*loop] // oldest first; replaced under mutex, never changed

	mutex   sync.Mutex
	changed sync.Cond
	started int64 // loops so far
}

type loop struct {
	body             func(int)
	count, age       int64
	next, unfinished atomic.Int64
}

// NewPool starts a pool of the given size, the caller included. Zero means one
// thread for each core. The pool must be closed.
func NewPool(threads int) *Pool {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	p := &Pool{threads: threads}
	p.changed.L = &p.mutex
	p.open.Store(new([]*loop))
	p.idle.Store(int32(threads - 1))
	for range threads - 1 {
		go p.help(0, p.closed.Load)
	}
	return p
}

// Close ends the pool's threads.
func (p *Pool) Close() {
	p.closed.Store(true)
	p.announce()
}

// Threads returns the size of the pool.
func (p *Pool) Threads() int {
	if p == nil {
		return 1
	}
	return p.threads
}

// For calls body(0) to body(count−1), starting them in that order, and returns
// when all are done.
func (p *Pool) For(count int, body func(i int)) {
	for i := range count {
		if p != nil && i < count-1 && p.idle.Load() > 0 {
			p.share(i, count, body)
			return
		}
		body(i)
	}
}

// Ranges covers [0, count) with calls of body on ranges of the given size.
func (p *Pool) Ranges(count, size int, body func(from, to int)) {
	p.For((count+size-1)/size, func(i int) { body(i*size, min((i+1)*size, count)) })
}

func (p *Pool) share(first, count int, body func(int)) {
	l := &loop{body: body, count: int64(count)}
	l.next.Store(int64(first + 1))
	l.unfinished.Store(int64(count - first))
	p.mutex.Lock()
	p.started++
	l.age = p.started
	open := append(slices.DeleteFunc(slices.Clone(*p.open.Load()), (*loop).exhausted), l)
	p.open.Store(&open)
	p.mutex.Unlock()
	p.changed.Broadcast()

	body(first)
	if l.run(1) {
		return
	}
	// Only younger loops can be helped while waiting: an older one might take far longer than l.
	p.idle.Add(1)
	p.help(l.age, func() bool { return l.unfinished.Load() == 0 })
	p.idle.Add(-1)
}

func (l *loop) exhausted() bool { return l.next.Load() >= l.count }

// run takes items until none is left, adds them to the number that this thread
// has done, and reports whether that finished the loop.
func (l *loop) run(done int64) bool {
	for i := l.next.Add(1) - 1; i < l.count; i = l.next.Add(1) - 1 {
		l.body(int(i))
		done++
	}
	return l.unfinished.Add(-done) == 0
}

// help works on loops started after the given one, until told to stop.
func (p *Pool) help(after int64, stop func() bool) {
	for l := p.await(after, stop); l != nil; l = p.await(after, stop) {
		p.idle.Add(-1)
		finished := l.run(0)
		p.idle.Add(1)
		if finished {
			p.announce()
		}
	}
}

// await returns a loop with work left, or nil once told to stop.
func (p *Pool) await(after int64, stop func() bool) (found *loop) {
	ready := func() bool {
		if stop() {
			return true
		}
		for _, l := range *p.open.Load() {
			if l.age > after && !l.exhausted() {
				found = l
				return true
			}
		}
		return false
	}
	for start := time.Now(); time.Since(start) < spinTime; runtime.Gosched() {
		for range 4096 {
			if ready() {
				return found
			}
		}
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for !ready() {
		p.changed.Wait()
	}
	return found
}

func (p *Pool) announce() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.changed.Broadcast()
}
