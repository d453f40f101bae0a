package search

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/qp"
)

const (
	firstRungRows  = 300
	rowsPerClass   = 15 // on the first rung, at least
	rungGrowth     = 4
	smallSetDraws  = 3    // of the folds, where the first rung has all rows
	enoughHeldOut  = 4000 // rows, after which further folds are left out
	brieflyHeldOut = 600
	mostRungRows   = 10_000

	rowsToShowCurves = 1000

	mostMoves = 4 // of the window on one rung

	// These are in standard errors of a score. Cells share their folds, so their differences are far less noisy than that.
	stepPenalty   = 0.05 // for the squared steps from the usual cell
	worthAMove    = 0.3
	linearInDoubt = 1.5 // behind the best, beyond which the linear kernel is given up
)

// rungs returns the sizes of the samples.
func rungs(rows, most, classes int) []int {
	last, first := min(rows, most), max(firstRungRows, rowsPerClass*classes)
	var sizes []int
	for size := first; 2*size < last; size *= rungGrowth {
		sizes = append(sizes, size)
	}
	return append(sizes, max(last, min(first, rows)))
}

// A climber is the state of a quick search.
type climber struct {
	space
	metric Metric
	calls  int // of a scorer, which number the parts of a checkpoint

	// On this rung.
	plan   Plan
	scorer Scorer
	scored map[place]Cell
}

// Quick scores much of the grid on a small sample, and then the cells around the best on larger ones.
func (p Problem) Quick(ctx context.Context, samples split.Samples) (r Result, err error) {
	sizes := rungs(len(p.Set.Rows), cmp.Or(p.BriefRows, mostRungRows), len(p.Classes))
	c := &climber{space: p.newSpace(samples.Of(sizes[0])), metric: p.Metric}
	var leaders []place
	for rung, size := range sizes {
		c.plan, c.scored = Plan{Set: samples.Of(size), Draws: 1, MostHeldOut: enoughHeldOut, SkipsLate: rung > 0}, map[place]Cell{}
		if p.BriefRows > 0 {
			c.plan.MostHeldOut = RowsFor(min(brieflyHeldOut, max(size, firstRungRows)/2), p.Metric, p.Set)
		} else if len(sizes) == 1 {
			c.plan.Draws = smallSetDraws
		}
		c.scorer, err = p.NewScorer(c.plan)
		if err != nil {
			return r, err
		}
		if rung == 0 {
			leaders, err = c.survey(ctx, len(sizes) == 1)
		} else {
			leaders, err = c.refine(ctx, leaders, rung == 1)
		}
		if err != nil {
			return r, err
		}
		late := cluster.From(ctx).AllReduceAny(!p.Deadline.IsZero() && time.Now().After(p.Deadline))
		if rung == 0 || c.scored[leaders[0]].Status == qp.Solved || !late {
			r = Result{c.cells(leaders[0]), size, c.scorer.Warnings}
		}
		if late {
			r.Warnings = append(r.Warnings, diag.New("time-limit", "the time limit ended the search, so its choice rests on %d of %d rows", r.Rows, len(p.Set.Rows)))
			break
		}
	}
	p.Grid.Epsilons = nil // only glanced at, so their edge means nothing
	return p.conclude(r)
}

// try scores those of the places that this rung has not seen.
func (c *climber) try(ctx context.Context, places []place) error {
	places = slices.DeleteFunc(slices.Clone(places), func(p place) bool { _, seen := c.scored[p]; return seen })
	slices.SortFunc(places, place.compare)
	places = slices.Compact(places)
	var paths [][]Parameters
	for i, p := range places {
		if i == 0 || !p.isOnPathOf(places[i-1]) {
			paths = append(paths, nil)
		}
		paths[len(paths)-1] = append(paths[len(paths)-1], c.parameters(p))
	}
	c.calls++
	cells, err := c.scorer.Score(checkpoint.InPart(ctx, c.calls), paths)
	for i, cell := range cells {
		if cell.Status != qp.TimeLimit || !c.plan.SkipsLate {
			c.scored[places[i]] = cell
		}
	}
	return err
}

// survey scores the first rung. It judges a cell by its neighbours too, since few rows make noisy scores.
func (c *climber) survey(ctx context.Context, isLast bool) ([]place, error) {
	if err := c.try(ctx, c.overview()); err != nil {
		return nil, err
	}
	leaders := c.leaders(c.smoothedLoss)
	if !isLast {
		return leaders, nil
	}
	err := c.try(ctx, c.sideways(leaders[0]))
	sides := append(c.sideways(leaders[0]), leaders[0])
	return []place{c.best(sides, c.loss)}, err
}

// refine scores the windows around the leaders, and moves that of the best while this gains more than noise.
func (c *climber) refine(ctx context.Context, leaders []place, sideways bool) ([]place, error) {
	centre, places := leaders[0], []place(nil)
	for _, leader := range leaders {
		places = append(places, c.ridge(leader)...)
	}
	if sideways {
		places = append(places, c.sideways(centre)...)
	}
	if sideways && (len(leaders) > 1 || !centre.isLinear()) {
		places = append(places, c.usual)
	}
	for range mostMoves {
		if err := c.try(ctx, places); err != nil || len(c.scored) == 0 {
			return leaders, err
		}
		best := c.leaders(c.loss)[0]
		if !(c.loss(best) < c.loss(centre)-worthAMove*c.noise()) {
			break
		}
		centre, places = best, c.ridge(best)
	}
	return c.leaders(c.loss), nil
}

func (c *climber) loss(p place) float64 {
	cell, seen := c.scored[p]
	if !seen {
		return math.Inf(1)
	}
	return c.metric.loss(cell.Score)
}

// smoothedLoss takes half from the neighbours. One that is far worse counts as only a little so, since
// the best cells lie near a cliff. One that was not tried counts as worse, or else the edges would be favoured.
func (c *climber) smoothedLoss(p place) float64 {
	own, noise := c.loss(p), c.noiseOf(p)
	if math.IsInf(own, 0) {
		return own
	}
	neighbours, excess := float64(c.windowSize(p)), 0.0
	untried := neighbours
	for _, near := range c.window(p) {
		if _, seen := c.scored[near]; seen {
			excess, untried = excess+min(c.loss(near)-own, 2*noise), untried-1
		}
	}
	return own + (excess+untried*noise)/neighbours/2
}

func (c *climber) noiseOf(p place) float64 {
	return c.metric.noise(c.scored[p].Score, c.scorer.HeldOut)
}

// noise is that of the best score on this rung.
func (c *climber) noise() float64 {
	noise := c.noiseOf(slices.MinFunc(c.places(), func(a, b place) int { return cmp.Compare(c.loss(a), c.loss(b)) }))
	if math.IsNaN(noise) {
		return 0
	}
	return noise
}

func (c *climber) places() []place { return slices.SortedFunc(maps.Keys(c.scored), place.compare) }

// best prefers, of places that differ by noise, the one nearest to the usual cell.
func (c *climber) best(places []place, loss func(place) float64) place {
	penalty := stepPenalty * c.noise()
	return slices.MinFunc(places, func(a, b place) int {
		return cmp.Or(cmp.Compare(loss(a)+penalty*c.distance(a), loss(b)+penalty*c.distance(b)), cmp.Compare(c.distance(a), c.distance(b)))
	})
}

// leaders returns the best place, and then that of the other kernel if it may yet win.
func (c *climber) leaders(loss func(place) float64) []place {
	best := c.best(c.places(), loss)
	others := slices.DeleteFunc(c.places(), func(p place) bool { return p.isLinear() == best.isLinear() })
	if len(others) == 0 {
		return []place{best}
	}
	other := c.best(others, loss)
	// With text the RBF kernel is slow, and its model keeps the texts. So it must lead, once the rows could show that.
	if linear, rbf := linearFirst(best, other); c.hasText && len(c.plan.Set.Rows) >= rowsToShowCurves && loss(linear) <= loss(rbf)+worthAMove*c.noise() {
		return []place{linear}
	}
	// More rows favour the RBF kernel, so it otherwise stays.
	if other.isLinear() && loss(other) > loss(best)+linearInDoubt*c.noise() {
		return []place{best}
	}
	return []place{best, other}
}

func linearFirst(a, b place) (linear, rbf place) {
	if a.isLinear() {
		return a, b
	}
	return b, a
}

// cells lists this rung's, the chosen one first and then from the best down.
func (c *climber) cells(chosen place) []Cell {
	var others []Cell
	for _, p := range c.places() {
		if p != chosen {
			others = append(others, c.scored[p])
		}
	}
	c.metric.sort(others)
	return append([]Cell{c.scored[chosen]}, others...)
}
