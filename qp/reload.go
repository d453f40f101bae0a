package qp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// mostDrift is the factor by which data may grow or shrink under one scaling.
const mostDrift = 1 << 10

// SetMatrices replaces the problem's Q and A by matrices of the same sizes. One that is nil stays as it is.
//
// While the nonzeros stay within the places that have had one, and of about the same size, the scaling and the
// ordering are kept and nothing is allocated. Otherwise they are made again. The next solve starts warm in any case.
func (s *Solver) SetMatrices(q, a mat.Matrix) error {
	if err := s.beforeChange(); err != nil {
		return err
	}
	m := s.model
	if sparse.IsNil(q) {
		q = nil
	}
	if sparse.IsNil(a) {
		a = nil
	}
	if err := cmp.Or(checkSize("Q", q, m.n, m.n), checkSize("A", a, m.m, m.n)); err != nil {
		return err
	}
	if !s.reload(q, a) {
		return s.rebuild(q, a)
	}
	return nil
}

func checkSize(name string, m mat.Matrix, rows, columns int) error {
	if m == nil {
		return nil
	}
	if r, c := m.Dims(); r != rows || c != columns {
		return fmt.Errorf("qp: %s is %d×%d, but must stay %d×%d", name, r, c, rows, columns)
	}
	return nil
}

// reload reports false, and changes nothing, unless both matrices fit.
func (s *Solver) reload(q, a mat.Matrix) bool {
	m, forQ, forA := s.model, &s.loaders[0], &s.loaders[1]
	if q != nil && !(forQ.load(q, m.q.stored, m.costScale, m.columnScale, m.columnScale) && forQ.symmetrise()) ||
		a != nil && !forA.load(a, m.a.stored, 1, m.rowScale, m.columnScale) {
		return false
	}
	if q != nil {
		copy(m.q.stored.Value, forQ.values)
		s.convex, s.ridge = false, 0
	}
	if a != nil {
		copy(m.a.stored.Value, forA.values)
		s.convex = s.convex && !s.convexByRows
		forA.transpose(m.a.transposed.Value, m.a.transposed.Start)
	}
	m.measureMatrices()
	if s.activeSet != nil {
		s.activeSet.valid = false
	}
	hasQ := m.stored() && len(m.q.stored.Value) > 0
	if system := s.systems[hasQ]; system != nil {
		system.reload(m)
	}
	delete(s.systems, !hasQ)
	return true
}

// rebuild makes a new solver, whose matrices have room for the old entries too.
func (s *Solver) rebuild(q, a mat.Matrix) error {
	m := s.model
	p := Problem{
		Q: replacement(q, m.q, 1/m.costScale, m.columnScale, m.columnScale), A: replacement(a, m.a, 1, m.rowScale, m.columnScale), Constant: m.constant,
		Linear: floats.DivTo(make([]float64, m.n), m.linear, m.columnScale),
		Lower:  floats.MulTo(make([]float64, m.n), m.lower, m.columnScale), Upper: floats.MulTo(make([]float64, m.n), m.upper, m.columnScale),
		RowLower: floats.DivTo(make([]float64, m.m), m.rowLower, m.rowScale), RowUpper: floats.DivTo(make([]float64, m.m), m.rowUpper, m.rowScale),
	}
	floats.Scale(1/m.costScale, p.Linear)
	fresh, err := NewSolver(p, s.settings)
	if err != nil {
		return err
	}
	fresh.model.keepPlaces(m)
	var start point
	m.unscale(&start, &s.start)
	fresh.model.scale(&fresh.start, &start)
	fresh.warm = s.warm
	if q == nil {
		fresh.ridge = s.ridge
	}
	*s, s.loaders = *fresh, [2]loader{}
	return nil
}

// dataSizes are those of the costs and of the bounds.
func (m *model) dataSizes() [2]float64 { return [2]float64{vec.Peak(m.linear), m.lengths().typical()} }

// followDrift scales the problem afresh, and starts cold, if its costs or bounds have moved far from those that it was scaled for.
func (s *Solver) followDrift() error {
	for i, size := range s.model.dataSizes() {
		if s.settings.Rule == Adaptive && size != 0 && (size > mostDrift*s.scaledFor[i] || size < s.scaledFor[i]/mostDrift) {
			counts := s.counts
			err := s.rebuild(nil, nil)
			s.counts, s.start, s.warm = counts, s.model.origin(), false
			return err
		}
	}
	return nil
}

// replacement returns the given matrix, or else the old one in the user's units.
func replacement(given mat.Matrix, old linearMap, factor float64, left, right []float64) mat.Matrix {
	switch {
	case given != nil:
		return given
	case old.stored == nil:
		return old.operator
	}
	unscaled := NewSparse(old.stored.Rows, old.stored.Columns)
	old.stored.Each(func(i, j int, value float64) { unscaled.Add(i, j, factor*value/left[i]/right[j]) })
	return unscaled
}

// keepPlaces stores zeros where an earlier model had entries, so that one which comes and goes causes no more rebuilding.
func (m *model) keepPlaces(earlier *model) {
	if q := widened(m.q.stored, earlier.q.stored); q != nil {
		m.q = linearMap{stored: q, transposed: q}
	}
	if a := widened(m.a.stored, earlier.a.stored); a != nil {
		m.a = storedMap(a)
		m.aTransposed = m.a.t()
	}
}

// widened returns m with the places of another matrix too, or nil if either is an operator or m is empty.
func widened(m, other *sparse.Matrix) *sparse.Matrix {
	if m == nil || other == nil || len(m.Value) == 0 {
		return nil
	}
	wide := &sparse.Matrix{Rows: m.Rows, Columns: m.Columns, Start: make([]int, 1, m.Rows+1)}
	for i := range m.Rows {
		own, _ := m.Row(i)
		others, _ := other.Row(i)
		columns := slices.Concat(own, others)
		slices.Sort(columns)
		for _, j := range slices.Compact(columns) {
			wide.Index, wide.Value = append(wide.Index, j), append(wide.Value, m.At(i, int(j)))
		}
		wide.Start = append(wide.Start, len(wide.Index))
	}
	return wide
}

func isOperator(m mat.Matrix) bool {
	switch m.(type) {
	case Operator, *Operator:
		return true
	}
	return false
}

// A loader reads new values into the pattern of a stored matrix.
type loader struct {
	pattern          *sparse.Matrix
	values, mirrored []float64
	sizes, lastSizes []float64 // of each row, and then of each column
	next             []int     // by column
	at               int       // the place of the last entry
	fits             bool
	put              func(i, j int, value float64)
}

// load sets values to factor·diag(left)·m·diag(right), and reports whether that fits the pattern and its scaling.
func (l *loader) load(m mat.Matrix, pattern *sparse.Matrix, factor float64, left, right []float64) bool {
	if pattern == nil || isOperator(m) {
		return false
	}
	if l.put == nil {
		l.put, l.next = l.add, make([]int, pattern.Columns)
	}
	l.pattern, l.fits = pattern, true
	vec.Zeros(len(pattern.Value), &l.values)
	sparse.Visit(m, l.put)
	vec.Zeros(pattern.Rows+pattern.Columns, &l.sizes, &l.lastSizes)
	for i := range pattern.Rows {
		for at := pattern.Start[i]; at < pattern.Start[i+1]; at++ {
			j := int(pattern.Index[at])
			l.values[at] *= factor * left[i] * right[j]
			for _, line := range [...]int{i, pattern.Rows + j} {
				l.sizes[line] += math.Abs(l.values[at])
				l.lastSizes[line] += math.Abs(pattern.Value[at])
			}
		}
	}
	for line, size := range l.sizes {
		last := l.lastSizes[line]
		l.fits = l.fits && size <= mostDrift*max(last, 1) && (size == 0 || size >= min(last, 1)/mostDrift)
	}
	return l.fits
}

func (l *loader) add(i, j int, value float64) {
	p := l.pattern
	if i < 0 || i >= p.Rows || j < 0 || j >= p.Columns {
		l.fits = false
		return
	}
	l.at++
	if l.at < p.Start[i] || l.at >= p.Start[i+1] || int(p.Index[l.at]) != j {
		columns, _ := p.Row(i)
		at, found := slices.BinarySearch(columns, int32(j))
		if !found {
			l.fits = l.fits && value == 0
			return
		}
		l.at = p.Start[i] + at
	}
	l.values[l.at] += value
}

// transpose writes the values in the order of the transposed pattern, whose rows begin at start.
func (l *loader) transpose(dst []float64, start []int) {
	copy(l.next, start)
	for at, j := range l.pattern.Index {
		dst[l.next[j]] = l.values[at]
		l.next[j]++
	}
}

// symmetrise averages the values with their mirror images, and reports whether they differed only by rounding.
func (l *loader) symmetrise() bool {
	vec.Zeros(len(l.values), &l.mirrored)
	l.transpose(l.mirrored, l.pattern.Start)
	allowed := 1e-13 * vec.Peak(l.values)
	for at, mirror := range l.mirrored {
		if math.Abs(l.values[at]-mirror) > allowed {
			return false
		}
		l.values[at] = (l.values[at] + mirror) / 2
	}
	return true
}
