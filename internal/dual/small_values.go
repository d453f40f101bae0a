package dual

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/internal/jobs"
)

// MostSmallRows is the size of a pair up to which the active-set method, whose work grows with its cube, beats working sets.
const MostSmallRows = 128

// Classes has the kernel values within each small class, which all its pairs share.
type Classes struct {
	gram    *Gram
	classes []class
	seats   []seat // by row of the Gram
}

type class struct {
	rows     []int32
	values   []float64
	rounding float64
}

// A seat is a row's class, and its place among the rows of that.
type seat struct{ class, place int32 }

// NewClasses takes the class of each row of the Gram.
func NewClasses(ctx context.Context, gram *Gram, ofRow []int) (*Classes, error) {
	c := &Classes{gram: gram, classes: make([]class, slices.Max(ofRow)+1), seats: make([]seat, len(ofRow))}
	for row, number := range ofRow {
		k := &c.classes[number]
		c.seats[row], k.rows = seat{int32(number), int32(len(k.rows))}, append(k.rows, int32(row))
	}
	return c, jobs.ForEach(ctx, len(c.classes), func(ctx context.Context, i int) (err error) {
		if k := &c.classes[i]; len(k.rows) < MostSmallRows {
			k.values = make([]float64, len(k.rows)*len(k.rows))
			k.rounding, err = gram.Values(ctx, k.values, k.rows, k.rows)
		}
		return err
	})
}

// A Strip has the kernel values between one class and a run of others. The zero value is ready for [Strip.Load].
type Strip struct {
	*Classes
	positive, first int32
	starts          []int   // by class from the first: where its rows begin
	rows            []int32 // of those classes
	values          []float64
	rounding        float64
}

// Load computes the values for the pairs of the positive class with those from first to last, none of which may exceed [MostSmallRows].
func (s *Strip) Load(ctx context.Context, c *Classes, positive, first, last int) (err error) {
	s.Classes, s.positive, s.first, s.starts, s.rows = c, int32(positive), int32(first), s.starts[:0], s.rows[:0]
	for _, k := range c.classes[first : last+1] {
		s.starts, s.rows = append(s.starts, len(s.rows)), append(s.rows, k.rows...)
	}
	columns := c.classes[positive].rows
	s.values = resize(s.values, len(s.rows)*len(columns))
	s.rounding, err = c.gram.Values(ctx, s.values, s.rows, columns)
	return err
}

// A pairView finds the values of one pair. Side 0 is the positive class.
type pairView struct {
	sides  [2]*class
	across []float64 // a line for each negative row
}

func (s *Strip) view(negative int) pairView {
	positive := &s.classes[s.positive]
	return pairView{[2]*class{positive, &s.classes[negative]}, s.values[s.starts[negative-int(s.first)]*len(positive.rows):]}
}

// line writes the values of one row with all of the pair: the positive class's, and then the other's.
func (v pairView) line(dst []float64, side, place int) {
	p, n := len(v.sides[0].rows), len(v.sides[1].rows)
	if side == 1 {
		copy(dst, v.across[place*p:][:p])
		copy(dst[p:], v.sides[1].values[place*n:][:n])
		return
	}
	copy(dst, v.sides[0].values[place*p:][:p])
	for j := range n {
		dst[p+j] = v.across[j*p+place]
	}
}

func resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }
