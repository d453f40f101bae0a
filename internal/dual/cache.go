package dual

import "context"

// A cacheWatch counts the columns of K that the rounds have used, and tells when a larger cache would repay its pages.
type cacheWatch struct {
	mostBytes       int
	hasMoved        []bool // by variable; nil unless the cache may grow
	fresh, repeated int    // first moves, and later ones
}

func (w *cacheWatch) reset(g *gradient, mostBytes int) {
	*w = cacheWatch{mostBytes: mostBytes}
	if g.gram.GainsByCache(len(g.row), g.request.CacheBytes, mostBytes) {
		w.hasMoved = make([]bool, len(g.beta))
	}
}

// record counts the variables that a step is about to move.
func (w *cacheWatch) record(g *gradient, set []int, values []float64) {
	for i, v := range set {
		switch {
		case w.hasMoved == nil || values[i] == g.beta[v]:
		case w.hasMoved[v]:
			w.repeated++
		default:
			w.hasMoved[v], w.fresh = true, w.fresh+1
		}
	}
}

// grow opens the source again with the larger cache, once the same columns are wanted over and over.
func (w *cacheWatch) grow(ctx context.Context, g *gradient, tolerance float64) error {
	const leastRepeats = 1024 // and as many as the first moves
	if w.repeated < max(w.fresh, leastRepeats) || g.violation() <= nearEnd*tolerance {
		return nil
	}
	if err := g.unshrink(ctx); err != nil {
		return err
	}
	g.request.CacheBytes, *w = w.mostBytes, cacheWatch{}
	g.openSource(ctx, g.source.Traits().Float32Blocks)
	return nil
}
