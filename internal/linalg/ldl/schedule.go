package ldl

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// A schedule shares the supernodes among threads: first whole subtrees, and then the bands of
// each supernode above those. Every sum keeps its order, so the threads do not change the result.
type schedule struct {
	subtrees []subtree // the costliest first; none if the factor is too small to share
	trunk    []int
	workers  []*worker
}

type subtree struct {
	root   int
	cycles float64
}

const (
	sharedCycles  = 2e6 // the least that repays starting threads
	subtreeShares = 8   // a subtree has at most this part of the work
)

func (f *Factor) plan() {
	if len(f.supernodes) == 0 {
		return
	}
	f.addWorker()
	total := 0.0
	for i := range f.supernodes {
		total += f.supernodes[i].cycles
	}
	if total < sharedCycles {
		return
	}
	before := make([]float64, len(f.supernodes)+1)
	for i := range f.supernodes {
		before[i+1] = before[i] + f.supernodes[i].cycles
	}
	for i := len(f.supernodes) - 1; i >= 0; i-- {
		size := f.supernodes[i].subtree
		if cycles := before[i+1] - before[i+1-size]; cycles <= total/subtreeShares {
			f.subtrees = append(f.subtrees, subtree{i, cycles})
			i -= size - 1
		} else {
			f.trunk = append(f.trunk, i)
		}
	}
	slices.Reverse(f.trunk)
	slices.SortFunc(f.subtrees, func(a, b subtree) int { return cmp.Compare(b.cycles, a.cycles) })
}

func (f *Factor) addWorker() {
	f.workers = append(f.workers, &worker{place: make([]int32, len(f.order)-f.supernodes[0].first)})
}

func (f *Factor) factoriseSupernodes(ctx context.Context, least float64) (replaced int, err error) {
	switch {
	case len(f.supernodes) == 0:
	case f.threads == 1 || len(f.subtrees)+len(f.trunk) == 0:
		f.factoriseRange(ctx, f.workers[0], 0, len(f.supernodes), least)
	default:
		f.factoriseShared(ctx, least)
	}
	for _, w := range f.workers {
		replaced, w.replaced = replaced+w.replaced, 0
	}
	return replaced, ctx.Err()
}

func (f *Factor) factoriseRange(ctx context.Context, w *worker, from, to int, least float64) {
	for i := from; i < to && ctx.Err() == nil; i++ {
		s := &f.supernodes[i]
		for band := range s.bands() {
			f.updateBand(w, i, band)
			f.eliminateBand(w, s, band, least)
		}
	}
}

func (f *Factor) factoriseShared(ctx context.Context, least float64) {
	ctx, leave := parallel.Enter(ctx, f.threads)
	defer leave()
	pool := parallel.From(ctx)
	f.share(pool, len(f.subtrees), func(w *worker, task int) {
		end := f.subtrees[task].root + 1
		f.factoriseRange(ctx, w, end-f.supernodes[end-1].subtree, end, least)
	})
	for _, i := range f.trunk {
		if ctx.Err() != nil {
			return
		}
		s := &f.supernodes[i]
		f.share(pool, s.bands(), func(w *worker, band int) {
			f.updateBand(w, i, band)
			if band == 0 {
				f.eliminateBand(w, s, band, least)
			}
		})
		f.share(pool, s.bands()-1, func(w *worker, band int) { f.eliminateBand(w, s, band+1, least) })
	}
}

// share runs tasks on the pool, and gives each thread a worker of its own.
func (f *Factor) share(pool *parallel.Pool, tasks int, do func(w *worker, task int)) {
	threads := min(pool.Threads(), tasks)
	for len(f.workers) < threads {
		f.addWorker()
	}
	var taken atomic.Int64
	pool.For(threads, func(thread int) {
		for task := int(taken.Add(1)); task <= tasks; task = int(taken.Add(1)) {
			do(f.workers[thread], task-1)
		}
	})
}
