package dual

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// A SmallProblem is the dual of C-SVC or ν-SVC on some or all rows of a pair of the strip.
type SmallProblem struct {
	Sample   *Sample
	Negative int     // the class
	Nu       float64 // zero for C-SVC
	// Tolerance shrinks in proportion where the decision values differ by less than OrdinaryScale.
	Tolerance, OrdinaryScale float64
}

// A SmallSolver takes a whole dual as one block, whose kernel values a [Strip] has at
// hand, and solves that by the active-set method alone. The zero value is ready.
type SmallSolver struct {
	Strip
	// Solution and Result are those of the last solve. The next one reuses the coefficients' memory.
	Solution Solution
	Result   workset.Result

	dual    Dual
	set     []int // one variable for each row of the sample
	block   workset.Block
	hessian []float64
	stride  int
	product []float64 // in the order of the set
}

// Solve reports whether it has found a solution, and confirmed it from the coefficients. It gives up on
// whatever needs care, such as sums that float64 can hardly resolve. A [Dual] must then take over.
func (s *SmallSolver) Solve(ctx context.Context, p SmallProblem) (solved bool, err error) {
	const (
		clearance  = 256 // by which rounding must stay below the tolerance, since it is only estimated here
		mostRounds = 3
	)
	d, machine := &s.dual, formulation.Machine{Type: formulation.CSVC}
	if p.Nu > 0 {
		machine = formulation.Machine{Type: formulation.NuSVC, Nu: p.Nu}
	}
	if err := d.Build(*p.Sample, machine); err != nil {
		return false, err
	}
	s.formBlock(p.Negative)
	s.computeProduct()
	d.tolerance = p.Tolerance
	for rounds, steps := 1, 0; rounds <= mostRounds; rounds++ {
		d.columns = d.fillBlock(&s.block, s.set, d.columns[:0])
		more, err := d.solver.SolveBlock(ctx, &s.block, d.tolerance/4)
		if err != nil {
			return false, err
		}
		steps += more
		for i, v := range s.set {
			d.set(v, s.block.X[i])
		}
		s.computeProduct()
		d.findExtremes()
		d.restartEstimate()
		d.boundViolation(d.tolerance)
		s.Solution = d.solutionIn(s.Solution.Coefficients)
		d.tolerance = p.Tolerance * min(s.Solution.Scale/p.OrdinaryScale, 1)
		if !(clearance*s.Solution.Resolution < d.tolerance && d.keepsSums(roundingShare)) {
			break
		}
		if s.Solution.Violation <= d.tolerance {
			s.Result = workset.Result{Status: qp.Solved, Violation: s.Solution.Violation, Rounds: rounds, Steps: steps, InnerSteps: workset.InnerSteps{ActiveSet: steps}}
			return true, nil
		}
	}
	return false, nil
}

// formBlock sizes the block, and fills its Hessian. Nothing shrinks, so a variable's position is its item.
func (s *SmallSolver) formBlock(negative int) {
	d, b := &s.dual, &s.block
	s.set = d.appendMovable(s.set[:0])
	vec.Zeros(len(s.set), &b.X, &b.Gradient, &b.Lower, &b.Upper, &s.product)
	b.Group, d.columns = resize(b.Group, len(s.set)), d.columns[:0]
	s.loadPair(negative)
	for _, v := range s.set {
		d.columns = append(d.columns, s.place(int(d.row[d.positionOf(v)])))
	}
	s.hessian, s.stride = workset.Hessian[float64](b)
	for i, row := range d.columns {
		line, values := s.hessian[i*s.stride:][:len(d.columns)], s.pair[int(row)*s.pairRows:]
		for j, column := range d.columns {
			line[j] = values[column]
		}
	}
}

// computeProduct starts from the coefficients, so it owes nothing to the steps that led there.
func (s *SmallSolver) computeProduct() {
	d := &s.dual
	clear(s.product)
	for i, v := range s.set {
		if beta := d.beta[v]; beta != 0 {
			floats.AddScaled(s.product, beta, s.hessian[i*s.stride:][:len(s.product)])
		}
	}
	for i, v := range s.set {
		d.product[d.positionOf(v)] = s.product[i]
	}
}
