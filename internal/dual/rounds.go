package dual

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// The rounds can end in two ways that the working sets' solver does not know of.
var (
	errHandOver   = errors.New("the factored solver is cheaper from here")
	errUnresolved = errors.New("float64 cannot resolve the tolerance")
)

// rounds is the dual as a [workset.Problem], for one solve. A round chooses a
// working set (Violators), forms its block (Block), and takes the solver's step (Apply).
type rounds struct {
	*Dual
	mayHandOver bool
	resolution  resolutionWatch
}

// solveOnWorkingSets ends with errHandOver, if that may happen and the factored solver is due.
func (d *Dual) solveOnWorkingSets(ctx context.Context, settings workset.Settings, mayHandOver bool) (result workset.Result, err error) {
	if mayHandOver {
		settings = d.handOver.start(settings)
		if due, err := d.handOver.isDueAtStart(ctx); due || err != nil {
			return result, cmp.Or(err, errHandOver)
		}
	}
	d.watchAll(d.beta)
	if d.source == nil {
		if err := d.begin(ctx, d.suitsFloat32(), d.handOver.taken); err != nil {
			return result, err
		}
	}
	d.findExtremes()
	r := &rounds{Dual: d, mayHandOver: mayHandOver}
	if d.peers != nil {
		result, err = r.solveOnRanks(ctx, settings)
	} else {
		result, err = d.solver.Solve(ctx, d.watched(r), d.movableVariables(), settings)
	}
	if errors.Is(err, errUnresolved) {
		result.Status, err = qp.Stalled, nil
		result.Violation = d.precision.violation
		if result.Violation <= settings.Tolerance {
			result.Status = qp.Solved
		}
	}
	return result, err
}

// Violators implements [workset.Problem].
func (r *rounds) Violators(ctx context.Context, set []int, size int, tolerance float64) ([]int, float64, error) {
	violation, err := r.prepare(ctx, size, tolerance)
	if err != nil || violation <= tolerance {
		return set, violation, err
	}
	if n := len(r.position); r.active == n && size >= n && size >= r.movableVariables() {
		return r.appendMovable(set[:0]), violation, nil // the two ends of appendViolators would overlap, and leave some out
	}
	set = r.selection.appendViolators(&r.variables, set, size)
	r.makeShortlist(set, size, violation, tolerance)
	return set, violation, nil
}

// prepare measures the violation, decides whether the rounds go on, and shrinks the rows for a working set of the given size.
func (r *rounds) prepare(ctx context.Context, size int, tolerance float64) (violation float64, err error) {
	if r.resolution.stalled {
		tolerance = math.Inf(1) // so that the point is confirmed as it is
	}
	caughtUp, err := r.ageShortlist(ctx, tolerance)
	if err != nil {
		return 0, err
	}
	r.handOver.countValues(caughtUp, len(r.columns))
	if err := r.cache.grow(ctx, &r.gradient, tolerance); err != nil {
		return 0, err
	}
	violation, err = r.measure(ctx, tolerance)
	if err != nil {
		return 0, err
	}
	if r.resolution.stalled {
		return violation, errUnresolved
	}
	if r.precision.floor > tolerance {
		r.resolution.record(r.violation(), r.precision.floor, r.peers.AllReduceCount(len(r.beta))/size)
	}
	if violation <= tolerance || r.shrinking.shortlist.roundsLeft > 0 {
		return violation, r.peers.Err()
	}
	if r.mayHandOver {
		if due, err := r.handOver.isDue(ctx); due || err != nil {
			return violation, cmp.Or(err, errHandOver)
		}
	}
	r.shrink(size)
	return violation, r.peers.Err()
}

// Block implements [workset.Problem].
func (r *rounds) Block(ctx context.Context, set []int, b *workset.Block) error {
	if b.NeedsFloat64 && len(set) >= len(r.position) && r.source.Traits().Float32Sums { // the gradient costs less than this block
		if err := r.moveToFloat64(ctx); err != nil {
			return err
		}
	}
	r.columns = r.fillBlock(b, set, r.columns[:0])
	err := r.source.Block(ctx, r.columns, b)
	for i := 0; i < len(set) && r.ridge != nil && err == nil; i++ {
		b.AddToDiagonal(i, r.ridge[set[i]])
	}
	return err
}

// Apply implements [workset.Problem].
func (r *rounds) Apply(ctx context.Context, set []int, x []float64) error {
	r.handOver.countRound(set, x)
	r.cache.record(&r.gradient, set, x)
	return r.move(ctx, set, x)
}
