package dual

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/internal/jobs"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// MostSmallRows is the size of a pair up to which the active-set method, whose work grows with its cube, beats working sets.
const MostSmallRows = 128

// Classes has the kernel values within each small class, which all its pairs share.
type Classes struct {
	gram    *tiles.Gram
	classes []class
	seats   []seat // by row of the Gram
}

type class struct {
	rows   []int32
	values []float64
}

// A seat is a row's class, and its place among the rows of that.
type seat struct{ class, place int32 }

// NewClasses takes the class of each row of the Gram.
func NewClasses(ctx context.Context, gram *tiles.Gram, ofRow []int) (*Classes, error) {
	c := &Classes{gram: gram, classes: make([]class, slices.Max(ofRow)+1), seats: make([]seat, len(ofRow))}
	for row, number := range ofRow {
		k := &c.classes[number]
		c.seats[row], k.rows = seat{int32(number), int32(len(k.rows))}, append(k.rows, int32(row))
	}
	return c, jobs.ForEach(ctx, len(c.classes), func(ctx context.Context, i int) (err error) {
		if k := &c.classes[i]; len(k.rows) < MostSmallRows {
			k.values = make([]float64, len(k.rows)*len(k.rows))
			err = gram.Values(ctx, k.values, k.rows, k.rows)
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

	pair     []float64 // all values of one pair, with the positive class's rows first
	pairRows int
}

// Load computes the values for the pairs of the positive class with those from first to last, none of which may exceed [MostSmallRows].
func (s *Strip) Load(ctx context.Context, c *Classes, positive, first, last int) error {
	s.Classes, s.positive, s.first, s.starts, s.rows = c, int32(positive), int32(first), s.starts[:0], s.rows[:0]
	for _, k := range c.classes[first : last+1] {
		s.starts, s.rows = append(s.starts, len(s.rows)), append(s.rows, k.rows...)
	}
	columns := c.classes[positive].rows
	s.values = resize(s.values, len(s.rows)*len(columns))
	return c.gram.Values(ctx, s.values, s.rows, columns)
}

// loadPair puts together the values of the positive class and the given one.
func (s *Strip) loadPair(negative int) {
	first, second := &s.classes[s.positive], &s.classes[negative]
	p, n := len(first.rows), len(second.rows)
	across := s.values[s.starts[negative-int(s.first)]*p:] // a line for each negative row
	s.pairRows, s.pair = p+n, resize(s.pair, (p+n)*(p+n))
	for i := range p {
		line := s.pair[i*s.pairRows:]
		copy(line, first.values[i*p:][:p])
		for j := range n {
			line[p+j] = across[j*p+i]
		}
	}
	for j := range n {
		line := s.pair[(p+j)*s.pairRows:]
		copy(line, across[j*p:][:p])
		copy(line[p:], second.values[j*n:][:n])
	}
}

// place returns where a row of the Gram is in its pair.
func (s *Strip) place(row int) int32 {
	at := s.seats[row]
	if at.class == s.positive {
		return at.place
	}
	return int32(len(s.classes[s.positive].rows)) + at.place
}

// Value returns the kernel value of two rows of the pair that was last solved.
func (s *Strip) Value(a, b int) float64 { return s.pair[int(s.place(a))*s.pairRows+int(s.place(b))] }
