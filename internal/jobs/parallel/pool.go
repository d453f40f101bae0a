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

// mostThreads keeps a mistaken count from filling the memory with stacks.
const mostThreads = 1024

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
	relay            Relay
}

// NewPool starts a pool of the given size, the caller included. Zero means one
// thread for each core. The pool must be closed.
func NewPool(threads int) *Pool {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	threads = min(threads, mostThreads)
	p := &Pool{threads: threads}
	p.changed.L = &p.mutex
	p.open.Store(new([]*loop))
	p.idle.Store(int32(threads - 1))
	for range threads - 1 {
		go p.serve()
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
// when all are done. A panic or Goexit in any of them drops those not yet started, and
// reaches the caller once the others have ended.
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

	defer l.relay.Raise()
	defer p.wait(l)
	l.run(int64(first), func() {})
}

// wait returns once no thread is at work on the loop.
func (p *Pool) wait(l *loop) {
	if l.finished() {
		return
	}
	defer p.wait(l) // in case a Goexit cuts the help short
	p.idle.Add(1)
	defer p.idle.Add(-1)
	// Only younger loops can be helped while waiting: an older one might take far longer than l.
	p.help(l.age, l.finished)
}

func (l *loop) exhausted() bool { return l.next.Load() >= l.count }

func (l *loop) finished() bool { return l.unfinished.Load() == 0 }

func (l *loop) take() int64 { return l.next.Add(1) - 1 }

// run does the given item, takes more until none is left, and calls last if that finished the loop.
// An item that does not return ends the loop: those not yet taken count as done.
func (l *loop) run(item int64, last func()) {
	var done int64
	defer func() {
		if l.relay.Caught() {
			done += max(l.count-l.next.Swap(l.count), 0)
		}
		if l.unfinished.Add(-done) == 0 {
			last()
		}
	}()
	l.relay.Guard(func() {
		for ; item < l.count; item = l.take() {
			done++
			l.body(int(item))
		}
	})
}

// serve is one of the pool's own threads. Another takes its place if a Goexit ends it.
func (p *Pool) serve() {
	defer func() {
		if !p.closed.Load() {
			go p.serve()
		}
	}()
	p.help(0, p.closed.Load)
}

// help works on loops started after the given one, until told to stop.
func (p *Pool) help(after int64, stop func() bool) {
	for l := p.await(after, stop); l != nil; l = p.await(after, stop) {
		p.join(l)
	}
}

func (p *Pool) join(l *loop) {
	p.idle.Add(-1)
	defer p.idle.Add(1)
	l.run(l.take(), p.announce)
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
