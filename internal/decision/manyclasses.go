package decision

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// hasManyClasses reports whether there are more classes than a class has vectors. An expansion would then hold mostly padding, or copy a huge model.
func hasManyClasses(p Pairs) bool {
	const few = 16
	k := len(p.Counts)
	return k > few && k*k > len(p.Coefficients)
}

// ManyClasses evaluates pairs in float64 straight from the model's coefficients, and holds nothing for a pair.
type ManyClasses struct {
	Pairs
	basis      *tiles.Basis
	starts     []int   // of each class's vectors, and the end of the last
	safe       float64 // no decision value overflows unless a kernel value is larger
	workspaces sync.Pool
}

type manyWorkspace struct {
	lines []float64 // kernel values, row by row
	sums  []float64
	order []int
}

func newManyClasses(basis *tiles.Basis, p Pairs) *ManyClasses {
	m := &ManyClasses{Pairs: p, basis: basis, starts: []int{0}}
	for class, count := range p.Counts {
		m.starts = append(m.starts, m.starts[class]+count)
	}
	weight := 1.0
	for _, list := range p.Coefficients {
		weight += floats.Norm(list, 1)
	}
	m.safe = math.MaxFloat64 / 2 / weight
	k := len(p.Counts)
	m.workspaces.New = func() any { return &manyWorkspace{sums: make([]float64, k-1), order: make([]int, k)} }
	return m
}

// eachLine visits the kernel values of each row, unless some row is not valid.
func (m *ManyClasses) eachLine(rows []data.Row, visit func(w *manyWorkspace, r int, line []float64) (finite bool)) error {
	if err := tiles.ValidateRows(rows); err != nil {
		return err
	}
	w, n := m.workspaces.Get().(*manyWorkspace), len(m.Coefficients)
	defer m.workspaces.Put(w)
	const rowsAtOnce = 12 // enough to repay reading the vectors
	for from := 0; from < len(rows); from += rowsAtOnce {
		some := rows[from:min(from+rowsAtOnce, len(rows))]
		w.lines = slices.Grow(w.lines[:0], len(some)*n)[:len(some)*n]
		m.basis.KernelValues(w.lines, some)
		for i, row := range some {
			if !visit(w, from+i, w.lines[i*n:][:n]) {
				return m.basis.Overflow(from+i, row)
			}
		}
	}
	return nil
}

// values is [Machine.Values].
func (m *ManyClasses) values(memory []float64, rows []data.Row) ([]float64, error) {
	width := len(m.Rho)
	values := slices.Grow(memory[:0], len(rows)*width)[:len(rows)*width]
	return values, m.eachLine(rows, func(w *manyWorkspace, r int, line []float64) bool {
		return m.allPairs(values[r*width:][:width], w.sums, line)
	})
}

// allPairs fills one row's decision values, and reports whether their sums are finite. Each is summed
// as in classSum, to the last bit; the conversions there and here keep a compiler from fusing.
func (m *ManyClasses) allPairs(values, sums, line []float64) bool {
	k, finite := len(m.Counts), true
	for class := range k {
		clear(sums)
		for j := m.starts[class]; j < m.starts[class+1]; j++ {
			value := line[j]
			for o, coefficient := range m.Coefficients[j][:len(sums)] {
				sums[o] += float64(coefficient * value)
			}
		}
		copy(values[PairIndex(k, class, class+1):], sums[class:])
		for other, sum := range sums[:class] {
			pair := PairIndex(k, other, class)
			sum += values[pair]
			values[pair], finite = sum-m.Rho[pair], finite && math.Abs(sum) <= math.MaxFloat64
		}
	}
	return finite
}

func (m *ManyClasses) classSum(line []float64, class, o int) (sum float64) {
	for j := m.starts[class]; j < m.starts[class+1]; j++ {
		sum += float64(m.Coefficients[j][o] * line[j])
	}
	return sum
}

// Winners returns the class that wins each row's vote, in the given memory. It evaluates only the pairs that it needs.
func (m *ManyClasses) Winners(memory []int, rows []data.Row) ([]int, error) {
	winners := memory[:0]
	err := m.eachLine(rows, func(w *manyWorkspace, _ int, line []float64) bool {
		mayOverflow := slices.ContainsFunc(line, func(value float64) bool { return !(math.Abs(value) < m.safe) })
		if mayOverflow && !m.allPairs(make([]float64, len(m.Rho)), w.sums, line) {
			return false
		}
		winners = append(winners, champion(w.order, func(a, b int) bool {
			i, j := min(a, b), max(a, b)
			firstWins := m.classSum(line, i, j-1)+m.classSum(line, j, i)-m.Rho[PairIndex(len(m.Counts), i, j)] > 0
			return firstWins == (a == i)
		}))
		return true
	})
	return winners, err
}

// champion returns the class that loses the fewest pairs, and the earliest of equals. A knockout finds a
// strong one. If that has l losses, any other is out after l+1, which the strong ones soon give it.
// That takes about (l+2)·k of the k²/2 pairs. order has room for each class.
func champion(order []int, beats func(a, b int) bool) int {
	best := 0
	for class := range order {
		order[class] = class
		if class > 0 && beats(class, best) {
			best = class
		}
	}
	// losses counts up to the limit, and moves each class that it counts to the front of the order.
	losses := func(class, limit int) (count int) {
		for at := 0; at < len(order) && count < limit; at++ {
			if other := order[at]; other != class && beats(other, class) {
				copy(order[count+1:], order[count:at])
				order[count] = other
				count++
			}
		}
		return count
	}
	fewest := losses(best, len(order))
	for class := 0; class < len(order) && fewest > 0; class++ {
		limit := fewest
		if class < best {
			limit++
		}
		if count := losses(class, limit); count < limit {
			best, fewest = class, count
		}
	}
	return best
}
