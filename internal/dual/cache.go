package dual

import "context"

// A cacheWatch counts the columns of K that the rounds have used, and tells when a larger cache would repay its pages.
type cacheWatch struct {
	hasMoved        []bool // by variable; nil unless the cache may grow
	fresh, repeated int    // first moves, and later ones
	grown           bool
}

// leastRepeats of columns show a habit, if they are as many as the fresh ones.
const leastRepeats = 1024

func (d *Dual) watchCache() {
	if d.cache.hasMoved == nil && d.gram.tiles.GainsByCache(len(d.row), d.CacheBytes, d.MostCacheBytes) {
		d.cache.hasMoved = make([]bool, len(d.beta))
	}
}

func (w *cacheWatch) record(variable int) {
	switch {
	case w.hasMoved == nil:
	case w.hasMoved[variable]:
		w.repeated++
	default:
		w.hasMoved[variable], w.fresh = true, w.fresh+1
	}
}

func (d *Dual) cacheBytes() int {
	if d.cache.grown {
		return d.MostCacheBytes
	}
	return d.CacheBytes
}

// growCache opens the source again with MostCacheBytes, once the same columns are wanted over and over.
func (d *Dual) growCache(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	w, inFloat32 := &d.cache, d.source.Traits().Float32Blocks
	if w.grown || w.repeated < max(w.fresh, leastRepeats) || violation <= reopenAt*tolerance {
		return false, nil
	}
	if err := d.unshrink(ctx); err != nil {
		return false, err
	}
	w.grown = true
	d.openSource(ctx, inFloat32)
	return true, nil
}
