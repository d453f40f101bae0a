package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
)

// handOver decides when the working sets give way to the factored solver. It counts
// their work in cycles and never reads a clock, so the model depends on neither the load nor the threads.
type handOver struct {
	watching bool // the present solve may hand over
	taken    bool // the factored solver has run; a larger C then starts with it

	tolerance  float64
	outlook    outlook   // zero until the first look
	builtSlabs int       // of the shared factor, as far as this dual has asked
	sampled    []float64 // the mean diagonal on the sample, by slabs

	spent    float64 // on this rank
	nextLook float64 // on all
	set      int     // variables in the last one
	steps    workset.InnerSteps
}

const (
	// These shares of the work so far may go into the rank of a sample: the larger one while its diagonal falls well.
	lookShare, doubtfulLookShare = 0.03, 0.0075
	lookGrowth                   = 1.25 // of the work, from one look to the next
	leastGain                    = 1.1  // that is foreseen
	boldness                     = 6    // so small a gain waits until the work so far is about a sixth of the factored solve's
	rowsPerPivot                 = 6    // of the sample, below which it flatters the factor
	firstLook                    = 3e7  // cycles
)

func (d *Dual) mayHandOver(settings workset.Settings) bool {
	return settings.Inner == workset.Auto && d.gram.tiles.IsSemidefinite() && !d.gram.tiles.IsPairwise()
}

// allWatchWork starts the count, and returns settings that add the inner solvers' steps to it.
func (d *Dual) allWatchWork(settings workset.Settings) workset.Settings {
	h, report := &d.handOver, settings.Progress
	*h = handOver{watching: true, tolerance: toleranceOf(settings), nextLook: firstLook, sampled: h.sampled}
	settings.Progress = func(r workset.Result) {
		// A step of FPGM reads part of the block. One of Newton's updates a factor, or makes a new one.
		size := float64(h.set)
		h.spent += size * size * (float64(r.InnerSteps.FPGM-h.steps.FPGM)/16 + float64(r.InnerSteps.Newton-h.steps.Newton)*(1+size/256) + float64(r.InnerSteps.ActiveSet-h.steps.ActiveSet)/16)
		h.steps = r.InnerSteps
		if report != nil {
			report(r)
		}
	}
	return settings
}

// countRound adds the work of a round that has moved the given columns, of which so many were zero before.
func (d *Dual) countRound(set, moved, fresh int) {
	const selectionCycles, cachedCycles = 12, 0.25
	h, gram, active := &d.handOver, d.gram.tiles, float64(d.active)
	h.set = set * d.gram.peers.Size()
	h.spent += active*float64(selectionCycles*len(d.lanes)) + float64(set*h.set)*(gram.ValueCycles()+1)
	switch {
	case gram.IsLinear():
		_, dot, _ := gram.LinearCycles()
		h.spent += active * dot
	case d.source.Traits().FixedPositions:
		d.countValues(d.active, fresh)
		h.spent += active * float64(moved) * cachedCycles
	default:
		d.countValues(d.active, moved)
	}
}

// countValues adds the work of so many of this rank's rows against as many columns from each rank.
func (d *Dual) countValues(rows, columns int) {
	value := d.gram.tiles.ValueCycles()
	if !d.source.Traits().Float32Sums {
		value *= 2
	}
	d.handOver.spent += float64(rows) * float64(columns*d.gram.peers.Size()) * value
}

// allWeighFactor reports whether the factored solver should take over now.
func (d *Dual) allWeighFactor(ctx context.Context, ends [2]extremes) (bool, error) {
	h := &d.handOver
	spent := h.spent
	d.gram.peers.AllReduceSum(&spent)
	if spent < h.nextLook {
		return false, nil
	}
	h.nextLook = lookGrowth * spent
	if h.outlook.rows == 0 {
		h.outlook = d.allGuessOutlook(h.tolerance)
	}
	d.allForeseeRounds(spent, ends)
	cycles, err := d.allForeseeFactored(ctx, spent)
	// The forecast may be wrong, so the less it promises, the longer the working sets go on.
	gain := h.outlook.remaining / cycles
	return gain > leastGain && boldness*gain*gain*spent > cycles, err
}

// allWeighStart reports whether a whole factored solve is cheaper than the working sets' first gradient,
// as it can be from a checkpoint, and for the types that start with many vectors.
func (d *Dual) allWeighStart(ctx context.Context) (bool, error) {
	if d.source != nil || d.gram.tiles.IsLinear() {
		return false, nil
	}
	h, support := &d.handOver, 0
	for _, beta := range d.beta {
		support += boolCount(beta != 0)
	}
	support = d.gram.peers.AllReduceCount(support)
	if support == 0 {
		return false, nil
	}
	h.outlook = d.allGuessOutlook(h.tolerance)
	o := &h.outlook
	o.vectors = float64(support)
	first := o.rows * o.vectors * o.valueCycles
	o.remaining = first
	cycles, err := d.allForeseeFactored(ctx, first)
	return cycles < first, err
}

// allForeseeRounds estimates the support vectors, and the work that is left for the working sets.
func (d *Dual) allForeseeRounds(spent float64, ends [2]extremes) {
	o := &d.handOver.outlook
	var vectors, entering float64
	for v, beta := range d.beta {
		l, p := d.locate(v)
		vectors += float64(boolCount(beta != 0))
		if e := ends[l.group]; beta == 0 && int(p) < d.active {
			level := (e.lowest + e.highest) / 2
			entering += float64(boolCount(d.product[p]+l.rise[p] < level-o.tolerance || d.product[p]+l.fall[p] > level+o.tolerance))
		}
	}
	d.gram.peers.AllReduceSum(&vectors, &entering)
	o.vectors, o.violation = vectors+entering/2, violationOf(ends)
	// Half of the violators at zero will enter, at twice the price of those so far. Without
	// any, a solve is taken to last as long again, less what it has shrunk and the digits that it has gained.
	const leastShare, firstViolation = 0.1, 1e4 // the latter in tolerances
	digits := min(math.Log(violationOf(ends)/o.tolerance)/math.Log(firstViolation), 1)
	active := float64(d.gram.peers.AllReduceCount(d.active)) / o.rows
	o.remaining = spent * max(entering/max(vectors, 1), max(active*digits, leastShare))
}

// allForeseeFactored returns the cycles of a factored solve from here. It goes on with the sample's factor as far as the work so far allows.
func (d *Dual) allForeseeFactored(ctx context.Context, spent float64) (cycles float64, err error) {
	h, gram := &d.handOver, d.gram.tiles
	o := &h.outlook
	if gram.IsLinear() {
		return d.linearCycles(*o), nil
	}
	// Other duals of the Gram share the look, so this one pays for its part of the rows.
	gramRows := float64(d.gram.peers.AllReduceCount(len(gram.Rows)))
	rows, ranks := min(gramRows, tiles.SampledRows), float64(d.gram.peers.Size())
	isPaid := func(slabs int) bool {
		share := lookShare
		if !o.isPromising(h.sampled) {
			share = doubtfulLookShare
		}
		return rows*gram.EncodingCycles()+o.buildCycles(rows, max(slabs, 1)) <= share*spent*gramRows/o.rows/ranks
	}
	for slabs := len(h.sampled); isPaid(slabs) && slabs <= min(o.mostSlabs, int(rows)/rowsPerPivot/tiles.SlabColumns); slabs++ {
		if o.cycles(slabs, 0) > o.remaining {
			break // not even an exact factor of this size would pay yet
		}
		a, err := gram.Sample.Grow(ctx, slabs)
		if err != nil {
			return 0, err
		}
		d.gram.peers.AllReduceMax(&a.Mean)
		h.sampled = append(h.sampled, a.Mean)
	}
	o.plannedSlabs, cycles = o.bestSlabs(h.sampled)
	return cycles, nil
}
