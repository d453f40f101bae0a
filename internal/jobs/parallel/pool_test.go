package parallel

import (
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestNestedLoopsVisitEachItemOnce(t *testing.T) {
	for _, pool := range []*Pool{nil, NewPool(1), NewPool(2), NewPool(7)} {
		for round := range 50 {
			var visits [5][101]atomic.Int32
			pool.For(len(visits), func(i int) {
				pool.Ranges(len(visits[i]), 1+round, func(from, to int) {
					pool.For(to-from, func(j int) { visits[i][from+j].Add(1) })
				})
			})
			for i := range visits {
				for j := range visits[i] {
					if n := visits[i][j].Load(); n != 1 {
						t.Fatalf("%d threads: item (%d, %d) ran %d times", pool.Threads(), i, j, n)
					}
				}
			}
		}
		if pool != nil {
			pool.Close()
		}
	}
}

// The items wait for each other, so the test hangs unless sleeping threads wake.
func TestSleepingThreadsWake(t *testing.T) {
	pool := NewPool(3)
	defer pool.Close()
	time.Sleep(20 * spinTime)
	var all sync.WaitGroup
	var done atomic.Int32
	all.Add(3)
	pool.For(3, func(i int) {
		all.Done()
		all.Wait()
		time.Sleep(time.Duration(i) * 10 * spinTime)
		done.Add(1)
	})
	if done.Load() != 3 {
		t.Errorf("For returned after %d of 3 items", done.Load())
	}
}

func TestAnEscapeFromAnyThreadReachesTheCallerAndLeavesThePoolWhole(t *testing.T) {
	const threads = 4
	pool := NewPool(threads)
	defer pool.Close()
	for want, escape := range map[any]func(){io.EOF: func() { panic(io.EOF) }, nil: runtime.Goexit} {
		for round := range 5 * threads {
			for pool.idle.Load() != threads-1 {
				runtime.Gosched()
			}
			var all sync.WaitGroup // so that each thread has one item
			var running atomic.Int32
			all.Add(threads)
			got := testenv.Ending(func() {
				pool.For(threads, func(i int) {
					all.Done()
					all.Wait()
					pool.For(20, func(j int) {
						running.Add(1)
						defer running.Add(-1)
						runtime.Gosched()
						if i == round%threads && j >= round {
							escape()
						}
					})
				})
			})
			if got != want || running.Load() != 0 {
				t.Fatalf("the caller got %v with %d items at work, want %v", got, running.Load(), want)
			}
		}
	}
}
