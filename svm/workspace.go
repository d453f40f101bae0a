package svm

import (
	"sync"

	"github.com/alfpgm/alsvm/internal/dual"
)

// A workspace is the memory for one dual in progress.
type workspace struct {
	dual   dual.Dual
	sample dual.Sample
	item   []int // by merged row: 1 + its place in the sample, or 0

	small     dual.SmallSolver
	loaded    *batch // whose kernel values that has
	wasDirect bool   // the last solution is its, and not the dual's

	// The memory of the last problem and its outcome.
	rows         []int
	coefficients []coefficient
	details      []float64
}

// workspaces passes them on from one pair, fold or cell to the next.
type workspaces struct {
	mutex sync.Mutex
	idle  []*workspace
}

func (p *workspaces) take(s Settings) *workspace {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) == 0 {
		return &workspace{dual: dual.Dual{
			CacheBytes: s.cacheBytes(), MostCacheBytes: int(s.mostCacheMB * (1 << 20)), NoShrinking: s.NoShrinking, FactorBytes: s.factorBytes(),
		}}
	}
	w := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return w
}

func (p *workspaces) put(w *workspace) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, w)
}
