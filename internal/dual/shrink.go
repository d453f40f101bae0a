package dual

import (
	"context"
	"slices"
)

// shrinking remembers what the rows that were set aside have missed.
//
// Each shrink opens an epoch, which logs the value that a variable had before its
// first change. A batch then catches up with one product, over the variables that
// changed since it left.
type shrinking struct {
	off       bool
	epochs    []epoch
	log       []oldValue
	loggedIn  []int32 // by variable: the stamp when it was last logged
	stamp     int32   // changes whenever the last epoch does
	rounds    int
	reopened  bool      // all rows have been brought back near the end
	shortlist shortlist // which is the last epoch while it lasts

	staying         []int32     // positions
	rising, falling []candidate // a sample, for a shortlist
	// While batches catch up: the changes so far, and by variable 1 + its place among those.
	changes []oldValue
	place   []int32
}

type epoch struct {
	end      int // the batch is the positions from the next epoch's end up to this
	logStart int
}

type oldValue struct {
	variable int
	value    float64
}

const (
	shrinkEvery = 3  // rounds
	nearEnd     = 10 // tolerances, below which a solve has few rounds left
)

func (s *shrinking) reset(variables int) {
	*s = shrinking{off: s.off, epochs: s.epochs[:0], log: s.log[:0], staying: s.staying, changes: s.changes, place: s.place, loggedIn: append(s.loggedIn[:0], make([]int32, variables)...)}
}

func (s *shrinking) record(variable int, value float64) {
	if len(s.epochs) > 0 && s.loggedIn[variable] != s.stamp {
		s.loggedIn[variable] = s.stamp
		s.log = append(s.log, oldValue{variable, value})
	}
}

// shrink sets aside the variables at a bound that form no violating pair, if
// they are enough to matter. Free variables always stay.
func (g *gradient) shrink(size int) {
	s := &g.shrinking
	s.rounds++
	if s.off || g.source.Traits().FixedPositions || s.rounds%shrinkEvery != 0 {
		return
	}
	active := g.peers.AllReduceCount(g.active)
	if active < 2*size {
		return
	}
	s.staying = g.appendReaching(s.staying[:0], g.ends)
	if g.peers.AllReduceCount(g.active-len(s.staying)) < active/8 {
		return
	}
	g.setOthersAside()
}

// setOthersAside opens an epoch in which only the staying positions are active. They must be in rising order.
func (g *gradient) setOthersAside() {
	s := &g.shrinking
	s.epochs, s.stamp = append(s.epochs, epoch{end: g.active, logStart: len(s.log)}), s.stamp+1
	for kept, p := range s.staying {
		g.swap(kept, int(p))
	}
	g.active = len(s.staying)
}

// unshrinkNearEnd brings back all rows once shortly before the end, so that the last digits are not spent on the wrong variables.
func (g *gradient) unshrinkNearEnd(ctx context.Context, tolerance float64) error {
	s := &g.shrinking
	if s.reopened || len(s.epochs) == 0 || g.violation() > nearEnd*tolerance {
		return nil
	}
	s.reopened = true
	return g.unshrink(ctx)
}

// unshrink brings back all rows.
func (g *gradient) unshrink(ctx context.Context) error {
	if len(g.shrinking.epochs) == 0 {
		return nil
	}
	if err := g.catchUp(ctx, len(g.shrinking.epochs)); err != nil {
		return err
	}
	g.forgetShrinking()
	return nil
}

// catchUp brings back the batches of the last epochs.
func (g *gradient) catchUp(ctx context.Context, epochs int) error {
	s := &g.shrinking
	s.changes, s.place = s.changes[:0], append(s.place[:0], make([]int32, len(g.beta))...)
	left, logEnd := len(s.epochs)-epochs, len(s.log)
	for _, e := range slices.Backward(s.epochs[left:]) {
		for _, old := range s.log[e.logStart:logEnd] {
			if s.place[old.variable] == 0 {
				s.changes = append(s.changes, old)
				s.place[old.variable] = int32(len(s.changes))
			}
			s.changes[s.place[old.variable]-1] = old
		}
		g.columns, g.weights = g.columns[:0], g.weights[:0]
		for _, old := range s.changes {
			if step := g.beta[old.variable] - old.value; step != 0 { // many are back where they were
				g.columns, g.weights = append(g.columns, g.positionOf(old.variable)), append(g.weights, step)
			}
		}
		if err := g.source.Add(ctx, g.product[g.active:e.end], g.active, g.columns, g.weights); err != nil {
			return err
		}
		g.active, logEnd = e.end, e.logStart
	}
	s.closeEpochs(left)
	g.findExtremes()
	return nil
}

// closeEpochs leaves so many. The last of those takes over the log of the others, with each variable's earliest value.
func (s *shrinking) closeEpochs(left int) {
	s.epochs, s.stamp = s.epochs[:left], s.stamp+1
	if left == 0 {
		s.log = s.log[:0]
		return
	}
	start := s.epochs[left-1].logStart
	later := s.log[start:]
	s.log = s.log[:start]
	for _, old := range later {
		s.record(old.variable, old.value)
	}
}

// forgetShrinking makes all rows active. The caller answers for their products.
func (g *gradient) forgetShrinking() {
	s := &g.shrinking
	g.active, s.epochs, s.log, s.rounds = len(g.position), s.epochs[:0], s.log[:0], -1
	s.shortlist = shortlist{}
}
