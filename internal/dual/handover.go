package dual

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// handOver decides when the working sets give way to the factored solver. It counts
// their work in cycles and never reads a clock, so the model depends on neither the load nor the threads.
type handOver struct {
	*gradient
	factorBytes int
	taken       bool // the factored solver has run; a larger C then starts with it

	tolerance float64
	forecast  forecast  // zero until the first look
	sampled   []float64 // the mean diagonal on the sample, by slabs

	spent    float64 // on this rank
	nextLook float64 // on all
	setSize  int     // of the last round
	steps    workset.InnerSteps
}

const (
	lookShare    = 0.03 // of the work so far may go into the rank of a sample
	lookGrowth   = 1.25 // of the work, from one look to the next
	leastGain    = 1.1  // that is forecast
	workRatio    = 6    // so small a gain waits until the work so far is about a sixth of the factored solve's
	rowsPerPivot = 6    // of the sample, below which it flatters the factor
	firstLook    = 3e7  // cycles
)

// start begins the count, and returns settings that add the inner solvers' steps to it.
func (h *handOver) start(settings workset.Settings) workset.Settings {
	h.tolerance, h.forecast, h.spent, h.nextLook, h.steps = settings.Tolerance, forecast{}, 0, firstLook, workset.InnerSteps{}
	return observed(settings, func(r workset.Result) {
		// A step of FPGM reads part of the block. One of Newton's updates a factor, or makes a new one.
		size := float64(h.setSize)
		h.spent += size * size * (float64(r.InnerSteps.FPGM-h.steps.FPGM)/16 + float64(r.InnerSteps.Newton-h.steps.Newton)*(1+size/256) + float64(r.InnerSteps.ActiveSet-h.steps.ActiveSet)/16)
		h.steps = r.InnerSteps
	})
}

// countRound adds the work of a round that is about to give the set these values.
func (h *handOver) countRound(set []int, values []float64) {
	const selectionCycles, cachedCycles = 12, 0.25
	moved, fresh := 0, 0 // the latter from zero
	for i, v := range set {
		if values[i] != h.beta[v] {
			moved, fresh = moved+1, fresh+boolCount(h.beta[v] == 0)
		}
	}
	gram, active := h.gram, float64(h.active)
	h.setSize = len(set) * h.peers.Size()
	h.spent += active*float64(selectionCycles*len(h.lanes)) + float64(len(set)*h.setSize)*(gram.ValueCycles()+1)
	switch {
	case gram.IsLinear():
		_, dot, _ := gram.LinearCycles()
		h.spent += active * dot
	case h.source.Traits().FixedPositions:
		h.countValues(h.active, fresh)
		h.spent += active * float64(moved) * cachedCycles
	default:
		h.countValues(h.active, moved)
	}
}

// countValues adds the work of so many of this rank's rows against as many columns from each rank.
func (h *handOver) countValues(rows, columns int) {
	value := h.gram.ValueCycles()
	if !h.source.Traits().Float32Sums {
		value *= 2
	}
	h.spent += float64(rows) * float64(columns*h.peers.Size()) * value
}

// isDue reports whether the factored solver should take over now.
func (h *handOver) isDue(ctx context.Context) (bool, error) {
	spent := h.spent
	h.peers.AllReduceSum(&spent)
	if spent < h.nextLook {
		return false, nil
	}
	h.nextLook = lookGrowth * spent
	if h.forecast.rows == 0 {
		h.guessForecast(h.tolerance)
	}
	h.forecastRounds(spent)
	cycles, err := h.forecastFactored(ctx, spent)
	// The forecast may be wrong, so the less it promises, the longer the working sets go on.
	gain := h.forecast.remaining / cycles
	return gain > leastGain && workRatio*gain*gain*spent > cycles, err
}

// isDueAtStart reports whether a whole factored solve is cheaper than the working sets' first gradient,
// as it can be from a checkpoint, and for the types that start with many vectors.
func (h *handOver) isDueAtStart(ctx context.Context) (bool, error) {
	if h.source != nil || h.gram.IsLinear() {
		return false, nil
	}
	support := 0
	for _, beta := range h.beta {
		support += boolCount(beta != 0)
	}
	support = h.peers.AllReduceCount(support)
	if support == 0 {
		return false, nil
	}
	h.guessForecast(h.tolerance)
	o := &h.forecast
	o.vectors = float64(support)
	first := o.rows * o.vectors * o.valueCycles
	o.remaining = first
	cycles, err := h.forecastFactored(ctx, first)
	return cycles < first, err
}

// isDueAtEnd reports whether the working sets have ended a linear problem badly: stalled, or with far
// more free variables than the features call for, where the factored solver finds a smaller model at little cost.
func (h *handOver) isDueAtEnd(status qp.Status) bool {
	const negligibleCycles = 1e8
	if !h.gram.IsLinear() || status != qp.Solved {
		return h.gram.IsLinear() && status == qp.Stalled
	}
	free, spent := 0.0, h.spent
	for v, beta := range h.beta {
		free += float64(boolCount(h.lower[v] < beta && beta < h.upper[v]))
	}
	h.peers.AllReduceSum(&free, &spent)
	if columns, _, _ := h.gram.LinearCycles(); int(free) <= 2*(columns+h.groups) || h.spreadOfLinear() <= h.tolerance {
		return false
	}
	h.guessForecast(h.tolerance)
	return h.linearCycles() <= spent+negligibleCycles
}

// forecastRounds estimates the support vectors, and the work that is left for the working sets.
func (h *handOver) forecastRounds(spent float64) {
	o := &h.forecast
	var vectors, entering float64
	for v, beta := range h.beta {
		l, p := h.locate(v)
		vectors += float64(boolCount(beta != 0))
		if e := h.ends[l.group]; beta == 0 && int(p) < h.active {
			level := (e.lowest + e.highest) / 2
			entering += float64(boolCount(h.product[p]+l.rise[p] < level-o.tolerance || h.product[p]+l.fall[p] > level+o.tolerance))
		}
	}
	h.peers.AllReduceSum(&vectors, &entering)
	o.vectors, o.violation = vectors+entering/2, h.violation()
	// Half of the violators at zero will enter, at twice the price of those so far. Without
	// any, a solve is taken to last as long again, less what it has shrunk and the digits that it has gained.
	const leastShare, firstViolation = 0.1, 1e4 // the latter in tolerances
	digits := min(math.Log(h.violation()/o.tolerance)/math.Log(firstViolation), 1)
	active := float64(h.peers.AllReduceCount(h.active)) / o.rows
	o.remaining = spent * max(entering/max(vectors, 1), max(active*digits, leastShare))
}

// forecastFactored returns the cycles of a factored solve from here. It goes on with the sample's factor as far as the work so far allows.
func (h *handOver) forecastFactored(ctx context.Context, spent float64) (cycles float64, err error) {
	gram := h.gram
	o := &h.forecast
	if gram.IsLinear() {
		return h.linearCycles(), nil
	}
	// Other duals of the Gram share the look, so this one pays for its part of the rows.
	gramRows := float64(h.peers.AllReduceCount(len(gram.Rows)))
	rows, ranks := min(gramRows, tiles.SampledRows), float64(h.peers.Size())
	isPaid := func(slabs int) bool {
		return rows*gram.EncodingCycles()+o.buildCycles(rows, max(slabs, 1)) <= lookShare*spent*gramRows/o.rows/ranks
	}
	for slabs := len(h.sampled); isPaid(slabs) && slabs <= min(o.mostSlabs, int(rows)/rowsPerPivot/tiles.SlabColumns); slabs++ {
		if o.cycles(slabs, 0) > o.remaining {
			break // not even an exact factor of this size would pay yet
		}
		a, err := gram.Sample.Grow(ctx, slabs)
		if err != nil {
			return 0, err
		}
		h.peers.AllReduceMax(&a.Mean)
		h.sampled = append(h.sampled, a.Mean)
	}
	o.plannedSlabs, cycles = o.bestSlabs(h.sampled)
	return cycles, nil
}

// guessForecast is for a problem on which no working sets have run. It takes it to be noisy and hard.
func (h *handOver) guessForecast(tolerance float64) {
	const passes = 10 // over the support vectors
	o := forecast{rows: float64(len(h.row)), valueCycles: h.gram.ValueCycles(), tolerance: tolerance, builtSlabs: h.forecast.builtSlabs}
	movable := float64(h.movableVariables())
	for v := range h.beta {
		o.width += h.width(v)
	}
	bytesPerSlab := 8 * (tiles.SlabColumns + 1) * float64(len(h.gram.Rows))
	minusSlabs := -cmp.Or(float64(h.factorBytes), memory.ForFactors()) / bytesPerSlab
	h.peers.AllReduceSum(&o.rows, &o.width, &movable)
	h.peers.AllReduceMax(&minusSlabs)
	o.width, o.vectors, o.mostSlabs = o.width/max(movable, 1), o.rows/2, int(min(-minusSlabs, mostColumns/tiles.SlabColumns))
	o.violation = cmp.Or(h.forecast.violation, h.spreadOfLinear(), 1)
	o.remaining = passes * o.rows * o.vectors * o.valueCycles
	h.forecast = o
}

// linearCycles is the work of a factored solve on the rows themselves.
func (h *handOver) linearCycles() float64 {
	const mostSlowdown, setUpCycles = 10, 1e7
	o := &h.forecast
	columns, dot, outer := h.gram.LinearCycles()
	cycles, direct := lowrank.SolveCycles(int(o.rows), columns, dot, outer)
	if direct {
		return cycles + setUpCycles
	}
	// The steps of conjugate gradients grow as the root of the condition, which follows C‖x‖².
	return cycles * min(max(math.Sqrt(o.width*h.gram.LargestSensitivity()), 1), mostSlowdown)
}

// growFactor adds slabs for as long as the fall of the diagonal says that they will repay their work.
func (h *handOver) growFactor(ctx context.Context, deadline time.Time) (a tiles.Approximation, err error) {
	o := &h.forecast
	var means []float64
	for slabs := 0; slabs <= o.mostSlabs; slabs++ {
		a, err = h.gram.Cholesky.Grow(ctx, slabs)
		if err != nil || len(a.L) < slabs || math.IsNaN(a.Mean) {
			break
		}
		means, o.builtSlabs = append(means, a.Mean), max(o.builtSlabs, slabs)
		late := !deadline.IsZero() && h.peers.AllReduceAny(time.Now().After(deadline))
		best, cycles := o.bestSlabs(means)
		if slabs < 2 || o.buildCycles(o.rows, slabs+1) < cycles/20 { // the first slabs say little, and cost little
			best = slabs + 1
		}
		if slabs >= max(best, o.plannedSlabs/2, 1) || late && slabs > 0 {
			break
		}
	}
	return a, err
}
