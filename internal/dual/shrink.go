package dual

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/alfpgm/alsvm/internal/simd"
)

// shrinking remembers what the rows that were set aside have missed.
//
// Each shrink opens an epoch, which logs the value that a variable had before its
// first change. A batch then catches up with one product, over the variables that
// changed since it left.
type shrinking struct {
	epochs    []epoch
	log       []oldValue
	loggedIn  []int32 // by variable: the stamp when it was last logged
	stamp     int32   // changes whenever the last epoch does
	rounds    int
	reopened  bool      // all rows have been brought back once near the end
	shortlist shortlist // which is the last epoch while it lasts

	staying []int32 // positions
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
	reopenAt    = 10 // times the tolerance
)

func (s *shrinking) reset(variables int) {
	*s = shrinking{epochs: s.epochs[:0], log: s.log[:0], staying: s.staying, changes: s.changes, place: s.place, loggedIn: append(s.loggedIn[:0], make([]int32, variables)...)}
}

func (s *shrinking) record(variable int, value float64) {
	if len(s.epochs) > 0 && s.loggedIn[variable] != s.stamp {
		s.loggedIn[variable] = s.stamp
		s.log = append(s.log, oldValue{variable, value})
	}
}

// shrink sets aside the variables at a bound that form no violating pair, if
// they are enough to matter. Free variables always stay.
func (d *Dual) shrink(size int, ends [2]extremes) {
	s := &d.shrinking
	s.rounds++
	if d.NoShrinking || d.source.Traits().FixedPositions || s.rounds%shrinkEvery != 0 {
		return
	}
	active := d.gram.peers.AllReduceCount(d.active)
	if active < 2*size {
		return
	}
	s.staying = d.appendReaching(s.staying[:0], ends)
	if d.gram.peers.AllReduceCount(d.active-len(s.staying)) < active/8 {
		return
	}
	d.setOthersAside()
}

// appendReaching lists the active positions that reach the ends, in rising order.
func (d *Dual) appendReaching(positions []int32, ends [2]extremes) []int32 {
	tier := d.selection.tier
	for from := 0; from < d.active; from += simd.MostMarks {
		product, marks := d.product[from:min(from+simd.MostMarks, d.active)], uint64(0)
		for _, l := range d.lanes {
			e := ends[l.group]
			marks |= simd.MarkBelow(tier, product, l.rise[from:], 1, math.Nextafter(e.highest, math.Inf(1)))
			marks |= simd.MarkBelow(tier, product, l.fall[from:], -1, math.Nextafter(-e.lowest, math.Inf(1)))
		}
		for ; marks != 0; marks &= marks - 1 {
			positions = append(positions, int32(from+bits.TrailingZeros64(marks)))
		}
	}
	return positions
}

// setOthersAside opens an epoch in which only the staying positions are active. They must be in rising order.
func (d *Dual) setOthersAside() {
	s := &d.shrinking
	s.epochs, s.stamp = append(s.epochs, epoch{end: d.active, logStart: len(s.log)}), s.stamp+1
	for kept, p := range s.staying {
		d.swap(kept, int(p))
	}
	d.active = len(s.staying)
}

func (d *Dual) swap(p, q int) {
	d.item[p], d.item[q] = d.item[q], d.item[p]
	d.position[d.item[p]], d.position[d.item[q]] = int32(p), int32(q)
	d.row[p], d.row[q] = d.row[q], d.row[p]
	d.product[p], d.product[q] = d.product[q], d.product[p]
	for _, l := range d.lanes {
		l.rise[p], l.rise[q], l.fall[p], l.fall[q] = l.rise[q], l.rise[p], l.fall[q], l.fall[p]
	}
}

// unshrinkNearEnd brings back all rows at the end, and once shortly before it,
// so that the last digits are not spent on the wrong variables.
func (d *Dual) unshrinkNearEnd(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	s := &d.shrinking
	if len(s.epochs) == 0 || violation > reopenAt*tolerance || violation > tolerance && s.reopened {
		return false, nil
	}
	s.reopened = true
	return true, d.unshrink(ctx)
}

// unshrink brings back all rows. It is collective.
func (d *Dual) unshrink(ctx context.Context) error {
	if err := d.catchUp(ctx, len(d.shrinking.epochs)); err != nil {
		return err
	}
	d.forgetShrinking()
	return nil
}

// catchUp brings back the batches of the last epochs. It is collective.
func (d *Dual) catchUp(ctx context.Context, epochs int) error {
	s := &d.shrinking
	s.changes, s.place = s.changes[:0], append(s.place[:0], make([]int32, len(d.beta))...)
	left, logEnd := len(s.epochs)-epochs, len(s.log)
	for _, e := range slices.Backward(s.epochs[left:]) {
		for _, old := range s.log[e.logStart:logEnd] {
			if s.place[old.variable] == 0 {
				s.changes = append(s.changes, old)
				s.place[old.variable] = int32(len(s.changes))
			}
			s.changes[s.place[old.variable]-1] = old
		}
		d.columns, d.weights = d.columns[:0], d.weights[:0]
		for _, old := range s.changes {
			if step := d.beta[old.variable] - old.value; step != 0 { // many are back where they were
				d.columns, d.weights = append(d.columns, d.positionOf(old.variable)), append(d.weights, step)
			}
		}
		if err := d.source.Add(ctx, d.product[d.active:e.end], d.active, d.columns, d.weights); err != nil {
			return err
		}
		d.active, logEnd = e.end, e.logStart
	}
	s.closeEpochs(left)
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
func (d *Dual) forgetShrinking() {
	s := &d.shrinking
	d.active, s.epochs, s.log, s.rounds = len(d.position), s.epochs[:0], s.log[:0], -1
	s.shortlist = shortlist{}
}
