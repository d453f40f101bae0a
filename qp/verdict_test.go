package qp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/qp"
)

// A known problem is built around its answer.
type known struct {
	qp.Problem
	status qp.Status
	// proof is the solution, the Farkas multipliers or the ray. Either of the last two has a gain of 1 before scaling.
	proof           []float64
	objective, gain float64
}

func smallIntegers(random *rand.Rand, n int) []float64 {
	return randomDense(random, 1, n).RawRowView(0)
}

// build makes a problem of small integers, so that its status is exact.
func build(random *rand.Rand, status qp.Status) known {
	n, m := 2+random.IntN(9), 2+random.IntN(9)
	factor, a := randomDense(random, 1+random.IntN(n), n), randomDense(random, m, n)
	if random.IntN(3) == 0 {
		factor.Zero()
	}
	if random.IntN(2) == 0 {
		a.Apply(func(_, _ int, value float64) float64 { return value * float64(random.IntN(2)) }, a)
	}
	k := known{status: status, gain: 1}
	switch status {
	case qp.Infeasible: // the first row cancels a combination of the others
		k.proof = smallIntegers(random, m)
		k.proof[0] = 0
		a.SetRow(0, times(a.T(), k.proof))
		k.proof[0] = -1
	case qp.Unbounded: // and here the first column
		k.proof = smallIntegers(random, n)
		k.proof[0] = 0
		a.SetCol(0, times(a, k.proof))
		factor.SetCol(0, times(factor, k.proof))
		k.proof[0] = -1
	}
	var x []float64
	k.Problem, x, k.objective = planted(random, factor, a)
	switch status {
	case qp.Infeasible:
		for i, value := range times(a, x) {
			if k.proof[i] > 0 {
				k.RowUpper[i] = value
			} else if k.proof[i] < 0 {
				k.RowLower[i] = value
			}
		}
		k.RowLower[0], k.RowUpper[0] = k.RowLower[0]+1, k.RowUpper[0]+1
	case qp.Unbounded:
		for j, change := range k.proof {
			if change > 0 {
				k.Upper[j] = inf
			} else if change < 0 {
				k.Lower[j] = -inf
			}
		}
		k.Linear[0] += floats.Dot(k.Linear, k.proof) + 1
	default:
		k.proof = x
	}
	return k
}

// scale changes the units of each row and column by up to 10^±spread, and those of all
// of x and of all multipliers by up to 10^±reach. Powers of ten also round the data.
func (k *known) scale(random *rand.Rand, spread, reach int) {
	power := func(most int) float64 { return math.Pow10(random.IntN(2*most+1) - most) }
	size, force := power(reach), power(reach)
	m, n := k.A.Dims()
	units := make([]float64, n+m)
	for i := range units {
		units[i] = min(size*power(spread), 1e16) // no bound may reach 10²⁰
	}
	columns, rows, cost := units[:n], units[n:], size*force
	k.Q.(*mat.Dense).Apply(func(i, j int, value float64) float64 { return value * cost / (columns[i] * columns[j]) }, k.Q)
	k.A.(*mat.Dense).Apply(func(i, j int, value float64) float64 { return value * rows[i] / columns[j] }, k.A)
	floats.Scale(cost, k.Linear)
	floats.Div(k.Linear, columns)
	floats.Mul(k.Lower, columns)
	floats.Mul(k.Upper, columns)
	floats.Mul(k.RowLower, rows)
	floats.Mul(k.RowUpper, rows)
	k.objective *= cost
	if k.status == qp.Infeasible {
		floats.Div(k.proof, rows)
	} else {
		floats.Mul(k.proof, columns)
		k.gain = cost
	}
}

// exactTimes returns Mx, summed in twice the precision, and |M||x|.
func exactTimes(m mat.Matrix, x []float64) (sums []exactsum.Sum, terms []float64) {
	rows, _ := m.Dims()
	sums, terms = make([]exactsum.Sum, rows), make([]float64, rows)
	sparse.Visit(m, func(i, j int, value float64) {
		sums[i].AddProduct(value, x[j])
		terms[i] += math.Abs(value * x[j])
	})
	return sums, terms
}

func boundOf(multiplier, lower, upper float64) float64 {
	switch {
	case multiplier > 0:
		return upper
	case multiplier < 0:
		return lower
	}
	return 0
}

// The shares of a sum's terms that the manual promises, for a solution and for a certificate.
const solutionRounding, certificateRounding = 1.5e-14, 4e-15

func checkFeasible(p qp.Problem, x []float64) error {
	values, terms := exactTimes(p.A, x)
	for i, value := range values {
		miss := max(p.RowLower[i]-value.High-value.Low, value.High-p.RowUpper[i]+value.Low)
		if !(miss <= max(1e-6, solutionRounding*terms[i])) {
			return fmt.Errorf("row %d is missed by %g", i, miss)
		}
	}
	for j, value := range x {
		if !(p.Lower[j] <= value && value <= p.Upper[j]) {
			return fmt.Errorf("x[%d] is out of bounds", j)
		}
	}
	return nil
}

func checkStationary(p qp.Problem, r *qp.Result) error {
	var both mat.Dense
	both.Augment(p.Q, p.A.T())
	sums, terms := exactTimes(&both, slices.Concat(r.X, r.Y))
	for j, sum := range sums {
		sum.Add(p.Linear[j])
		sum.Add(r.Z[j])
		if !(math.Abs(sum.Value()) <= max(1e-6, solutionRounding*(terms[j]+math.Abs(p.Linear[j])))) {
			return fmt.Errorf("entry %d of the dual residual is %g", j, sum.Value())
		}
	}
	return nil
}

func checkFarkas(p qp.Problem, y []float64) error {
	sums, terms := exactTimes(p.A.T(), y)
	total := 0.0
	for i, multiplier := range y {
		total += multiplier * boundOf(multiplier, p.RowLower[i], p.RowUpper[i])
	}
	for j, sum := range sums {
		if z := -sum.Value(); math.Abs(z) > certificateRounding*terms[j] {
			total += z * boundOf(z, p.Lower[j], p.Upper[j])
		}
	}
	if !(total < 0) || floats.Norm(y, inf) != 1 {
		return fmt.Errorf("the certificate %v sums to %g", y, total)
	}
	return nil
}

func checkRay(p qp.Problem, d []float64) error {
	var all mat.Dense
	all.Stack(p.A, p.Q)
	sums, terms := exactTimes(&all, d)
	for i, sum := range sums {
		if change := sum.Value(); math.Abs(change) > certificateRounding*terms[i] &&
			(i >= len(p.RowLower) || !math.IsInf(boundOf(change, p.RowLower[i], p.RowUpper[i]), 0)) {
			return fmt.Errorf("the ray changes row %d by %g of %g", i, change, terms[i])
		}
	}
	for j, change := range d {
		if change != 0 && !math.IsInf(boundOf(change, p.Lower[j], p.Upper[j]), 0) {
			return fmt.Errorf("the ray meets the bound of x[%d]", j)
		}
	}
	if !(floats.Dot(p.Linear, d) < 0) {
		return errors.New("the objective does not fall along the ray")
	}
	return nil
}

// check returns an error for a false verdict.
func (k *known) check(r *qp.Result) error {
	switch {
	case r.Status >= qp.Stalled:
		return nil
	case r.Status != k.status:
		return fmt.Errorf("%v, but the problem is %v", r.Status, k.status)
	case r.Status == qp.Infeasible:
		return checkFarkas(k.Problem, r.Certificate)
	case r.Status == qp.Unbounded:
		return errors.Join(checkFeasible(k.Problem, r.X), checkRay(k.Problem, r.Direction))
	}
	if !(math.Abs(r.Objective-k.objective) <= 1e-6*(k.gain+math.Abs(k.objective))) {
		return fmt.Errorf("objective %v, want %v", r.Objective, k.objective)
	}
	return errors.Join(checkFeasible(k.Problem, r.X), checkStationary(k.Problem, r))
}

func TestNoFalseVerdictAtAnyScale(t *testing.T) {
	seeds, steps := uint64(4), 2000
	if testenv.Long() {
		seeds, steps = 20, 300_000
	}
	for inner := range qp.Newton + 1 {
		t.Run(inner.String(), func(t *testing.T) {
			t.Parallel()
			for _, orders := range [][2]int{{0, 0}, {0, 12}, {4, 4}, {12, 0}, {12, 12}} {
				var decided [3]uint64
				for seed := range 3 * seeds {
					random := rand.New(rand.NewPCG(seed, uint64(100*orders[0]+orders[1])))
					k := build(random, qp.Solved+qp.Status(seed%3))
					k.scale(random, orders[0], orders[1])
					p := k.Problem
					if (inner == qp.FPGM || inner == qp.CG) && seed%4 == 3 {
						p.Q, p.A = asOperator(p.Q), asOperator(p.A)
					}
					r, err := qp.Solve(context.Background(), p, qp.Settings{Inner: inner, MaxSteps: steps})
					if err == nil {
						err = k.check(r)
					}
					if err != nil {
						t.Errorf("orders %v, seed %d: %v", orders, seed, err)
					} else if r.Status < qp.Stalled {
						decided[seed%3]++
					}
				}
				if orders[0] <= 4 && (inner == qp.Auto || inner == qp.Newton) && 100*(decided[0]+decided[1]+decided[2]) < 99*3*seeds {
					t.Errorf("orders %v: too many stall", orders)
				}
				t.Logf("orders %v: of %d solvable, infeasible and unbounded problems each, %v have a verdict", orders, seeds, decided)
			}
		})
	}
}
