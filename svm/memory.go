package svm

import (
	"cmp"
	"context"

	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/memory"
)

// fitCaches shrinks the caches and the factor's memory to what the process can spare, which costs time but not accuracy.
func (p *problem) fitCaches(ctx context.Context) {
	const bytesPerValue, bytesPerRow = 12, 300 // of the packed rows in both precisions, and of a dual's vectors
	needed := 0.0
	for _, row := range p.merged.rows {
		needed += float64(bytesPerValue*len(row.Values) + bytesPerRow)
	}
	rivals := max(p.settings.rivals, 1)
	threads := (parallel.From(ctx).Threads() + rivals - 1) / rivals
	ofNeighbours := memory.Available() * (1 - 1/float64(cluster.OnNode(ctx)))
	shortfall := p.allMax(needed - (memory.Spare()-ofNeighbours)/float64(rivals)) // the ranks must choose alike
	p.settings.FactorMB = -p.allMax(-p.settings.factorMB(ctx))
	p.settings = p.settings.within(-shortfall, min(threads, max(p.pairs.count, 1)))
	if p.pairs.count*p.pairs.tasksOfEach() > 1 || p.isFold { // what each could have would depend on the threads
		p.settings.mostCacheMB = 0
	}
}

// factorMB is by default this rank's share of what its node has for factors.
func (s Settings) factorMB(ctx context.Context) float64 {
	return cmp.Or(s.FactorMB, memory.ForFactors()/(1<<20)/float64(cluster.OnNode(ctx)))
}

// within gives a third of the bytes to the factor and a third to the caches, with so many pairs in progress.
// The rest is for garbage.
func (s Settings) within(bytes float64, pairs int) Settings {
	const leastMB = 1
	thirdMB := bytes / 3 / (1 << 20)
	hasCacheSize := s.CacheMB > 0 && s.newtonMB == 0
	s.CacheMB = min(cmp.Or(s.CacheMB, defaultCacheMB), max(thirdMB/float64(2*pairs+1), leastMB))
	s.FactorMB = min(s.FactorMB, max(thirdMB, leastMB))
	s.newtonMB, s.mostCacheMB = 0, 0
	if !hasCacheSize {
		s.mostCacheMB = min(grownCacheMB, thirdMB/2)
		s.newtonMB = max(s.FactorMB/float64(2*pairs), s.CacheMB)
	}
	return s
}
