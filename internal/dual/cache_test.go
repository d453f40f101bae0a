package dual

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

func TestTheCacheGrowsOnlyWhereCostlyColumnsRepeat(t *testing.T) {
	const n, whole = 1100, 8 << 20
	var d Dual // shared, to show that nothing carries over
	for _, c := range []struct {
		name                string
		features, mostBytes int
		cost                float64
		grows               bool
	}{
		{"repeats", 100, whole, 100, true},
		{"each moves once", 100, whole, 0.01, false},
		{"cheap values", 20, whole, 100, false},
		{"too little room", 100, whole / 8, 100, false},
	} {
		random := rand.New(rand.NewPCG(5, 6))
		rows, k := synthetic.Gaussian(random, n, c.features, 1), kernel.Kernel{Gamma: 0.2 / float64(c.features)}
		gram, err := k.Tiles(t.Context(), rows)
		if err != nil {
			t.Fatal(err)
		}
		all, costs := noisyCosts(random, rows, c.cost)
		d.CacheBytes, d.MostCacheBytes = 1<<10, c.mostBytes
		if err := d.Build(Sample{Gram: gram, Rows: all, Targets: costs, Bounds: slices.Repeat([]float64{c.cost}, n)}, formulation.Machine{}); err != nil {
			t.Fatal(err)
		}
		result, err := d.Solve(t.Context(), Auto, workset.Settings{Tolerance: 1e-3})
		if err != nil {
			t.Fatal(err)
		}
		violation, _ := plainViolation(k, rows, costs, d.Solution())
		if cached := d.source.Traits().FixedPositions; result.Status != qp.Solved || violation > 1e-3 || cached != c.grows {
			t.Errorf("%s: %v at a violation of %g, cached %v", c.name, result.Status, violation, cached)
		}
	}
}
