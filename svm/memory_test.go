package svm

import (
	"testing"

	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/memory"
)

func TestRanksOnOneNodeShareItsMemory(t *testing.T) {
	const ranks = 8
	ctx, shareMB := cluster.Alone(cluster.WithNode(t.Context(), ranks)), memory.Available()/ranks/(1<<20)
	byDefault, greedy := new(problem), &problem{settings: Settings{CacheMB: 1e9, FactorMB: 1e9}}
	byDefault.fitCaches(ctx)
	greedy.fitCaches(ctx)
	if got := byDefault.settings.FactorMB; got > max(shareMB/4, 1) {
		t.Errorf("a factor may take %v MB of a share of %v", got, shareMB)
	}
	if s := greedy.settings; s.FactorMB+3*s.CacheMB > max(shareMB, 4) {
		t.Errorf("a factor of %v MB and caches of %v, in a share of %v", s.FactorMB, s.CacheMB, shareMB)
	}
}

func TestCachesShrinkOnlyAsFarAsMemoryIsShort(t *testing.T) {
	const mb, pairs = 1 << 20, 2
	given := Settings{CacheMB: 500, FactorMB: 1000}
	for spare, want := range map[float64][2]float64{1e5: {500, 1000}, 300: {20, 100}, -50: {1, 1}} {
		if s := given.within(spare*mb, pairs); [2]float64{s.CacheMB, s.FactorMB} != want {
			t.Errorf("with %v MB to spare, the cache has %v and the factor %v, want %v", spare, s.CacheMB, s.FactorMB, want)
		}
	}
}

func TestOnlyACacheThatWasNotSetMayGrow(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct{ cacheMB, spareMB, want float64 }{{0, 1e5, 400}, {0, 1200, 200}, {100, 1e5, 0}} {
		if s := (Settings{CacheMB: c.cacheMB}).within(c.spareMB*mb, 1); s.mostCacheMB != c.want {
			t.Errorf("a cache of %v MB with %v to spare may grow to %v, want %v", c.cacheMB, c.spareMB, s.mostCacheMB, c.want)
		}
	}
}
