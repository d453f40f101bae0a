package kernel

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
	epochs   []epoch
	log      []oldValue
	loggedIn []int32 // by variable: the number of epochs when it was last logged
	staying  []int32 // positions
	rounds   int
	reopened bool // all rows have been brought back once near the end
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
	*s = shrinking{epochs: s.epochs[:0], log: s.log[:0], staying: s.staying, loggedIn: append(s.loggedIn[:0], make([]int32, variables)...)}
}

func (s *shrinking) record(variable int, value float64) {
	if now := int32(len(s.epochs)); s.loggedIn[variable] != now {
		s.loggedIn[variable] = now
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
	s.staying = s.staying[:0]
	for p := range d.active {
		if d.reaches(p, ends) {
			s.staying = append(s.staying, int32(p))
		}
	}
	if d.gram.peers.AllReduceCount(d.active-len(s.staying)) < active/8 {
		return
	}
	s.epochs = append(s.epochs, epoch{end: d.active, logStart: len(s.log)})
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
	place, logEnd := s.loggedIn, len(s.log) // reused: 1 + a variable's place among the columns
	clear(place)
	d.columns, d.weights = d.columns[:0], d.weights[:0]
	for _, e := range slices.Backward(s.epochs) {
		for _, old := range s.log[e.logStart:logEnd] {
			if place[old.variable] == 0 {
				d.columns, d.weights = append(d.columns, d.positionOf(old.variable)), append(d.weights, 0)
				place[old.variable] = int32(len(d.columns))
			}
			d.weights[place[old.variable]-1] = d.beta[old.variable] - old.value
		}
		if err := d.source.Add(ctx, d.product[d.active:e.end], d.active, d.columns, d.weights); err != nil {
			return false, err
		}
		d.active, logEnd = e.end, e.logStart
	}
	d.forgetShrinking()
	return true, nil
}

// forgetShrinking makes all rows active. The caller answers for their products.
func (d *Dual) forgetShrinking() {
	s := &d.shrinking
	d.active, s.epochs, s.log, s.rounds = len(d.position), s.epochs[:0], s.log[:0], -1
	clear(s.loggedIn)
}
