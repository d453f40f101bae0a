package dual

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

// A SmallProblem is the dual of C-SVC or ν-SVC, as [Dual] builds it, on some or all rows of a pair of the strip.
type SmallProblem struct {
	Sample   *Sample
	Negative int     // the class
	Nu       float64 // zero for C-SVC
	// Tolerance shrinks in proportion where the decision values differ by less than OrdinaryScale.
	Tolerance, OrdinaryScale float64
}

// A SmallSolver has a variable for every row of the pair, and fixes at 0 those that the sample lacks. The zero value is ready.
type SmallSolver struct {
	Strip
	// Solution and Result are those of the last solve. The next one reuses the coefficients' memory.
	Solution Solution
	Result   workset.Result

	solver    workset.Solver
	block     workset.Block
	hessian   []float64
	stride    int
	positives int
	groups    int
	sums      [2]float64 // that the groups must keep
	linear    []float64
	product   []float64 // Kβ
}

const (
	// harmlessShare of the largest variable is the error that a sum may have.
	harmlessShare = 1e-13
	// clearance is how far rounding must stay below the tolerance, since it is only estimated here.
	clearance  = 256
	mostRounds = 3
)

// Solve reports whether it has found a solution, and confirmed it from the coefficients. It gives up on whatever needs
// care, such as a ν that is infeasible or sums that float64 can hardly resolve. A [Dual] must then take over.
func (s *SmallSolver) Solve(ctx context.Context, p SmallProblem) (solved bool, err error) {
	view := s.view(p.Negative)
	if !s.pose(p, view) {
		return false, nil
	}
	rounding, wanted := max(s.rounding, view.sides[0].rounding, view.sides[1].rounding), p.Tolerance
	for rounds, steps := 1, 0; rounds <= mostRounds; rounds++ {
		more, err := s.solver.SolveBlock(ctx, &s.block, wanted/4)
		if err != nil {
			return false, err
		}
		steps += more
		largest := floats.Norm(s.block.X, math.Inf(1))
		s.dropRemnants(largest)
		s.computeGradient()
		s.certify(largest, rounding)
		wanted = p.Tolerance * min(s.Solution.Scale/p.OrdinaryScale, 1)
		if !(clearance*s.Solution.Resolution < wanted && largest < fixedsum.FarBound && s.keepsSums(largest)) {
			break
		}
		if s.Solution.Violation <= wanted {
			s.Solution.Coefficients = resize(s.Solution.Coefficients, len(p.Sample.Rows))
			for i, row := range p.Sample.Rows {
				s.Solution.Coefficients[i] = s.block.X[s.variable(row)]
			}
			s.Result = workset.Result{Status: qp.Solved, Violation: s.Solution.Violation, Rounds: rounds, Steps: steps, InnerSteps: workset.InnerSteps{ActiveSet: steps}}
			return true, nil
		}
	}
	return false, nil
}

// Value returns the kernel value of two rows of the pair that was last solved.
func (s *SmallSolver) Value(a, b int) float64 { return s.hessian[s.variable(a)*s.stride+s.variable(b)] }

func (s *SmallSolver) variable(row int) int {
	at := s.seats[row]
	if at.class == s.positive {
		return int(at.place)
	}
	return s.positives + int(at.place)
}

// pose fills the block at a feasible point, and reports whether there is one.
func (s *SmallSolver) pose(p SmallProblem, view pairView) bool {
	b := &s.block
	s.positives, s.groups, s.sums = len(view.sides[0].rows), 1, [2]float64{}
	n := s.positives + len(view.sides[1].rows)
	for _, vector := range [...]*[]float64{&b.X, &b.Gradient, &b.Lower, &b.Upper, &s.linear, &s.product} {
		*vector = resize(*vector, n)
		clear(*vector)
	}
	b.Group = resize(b.Group, n)
	clear(b.Group)
	for i, row := range p.Sample.Rows {
		v, bound := s.variable(row), min(p.Sample.Bounds[i], fixedsum.FarBound)
		if !(bound > 0) {
			return false
		}
		if v < s.positives {
			b.Upper[v], s.linear[v] = bound, -1
		} else {
			b.Lower[v], s.linear[v] = -bound, 1
		}
	}
	s.hessian, s.stride = workset.Hessian[float64](b)
	for v := range s.positives {
		view.line(s.hessian[v*s.stride:], 0, v)
	}
	for v := s.positives; v < n; v++ {
		view.line(s.hessian[v*s.stride:], 1, v-s.positives)
	}
	if p.Nu > 0 && !s.shareOut(p.Nu) {
		return false
	}
	s.computeGradient()
	return true
}

// shareOut turns the problem into ν-SVC's, in which each class's |β| sums to ν/2 of all bounds. It reports whether they can.
func (s *SmallSolver) shareOut(nu float64) bool {
	b := &s.block
	positive, negative := floats.Sum(b.Upper), -floats.Sum(b.Lower)
	sum := nu * (positive + negative) / 2
	s.groups, s.sums = 2, [2]float64{sum, -sum}
	clear(s.linear)
	left := s.sums
	for v := range b.X {
		if v >= s.positives {
			b.Group[v] = 1
		}
		b.X[v] = min(max(left[b.Group[v]], b.Lower[v]), b.Upper[v])
		left[b.Group[v]] -= b.X[v]
	}
	return sum <= min(positive, negative)*(1+harmlessShare) && sum < fixedsum.FarBound/4
}

// dropRemnants moves to its bound any variable that only rounding has kept from it. It would count as free, and set the level.
func (s *SmallSolver) dropRemnants(largest float64) {
	b := &s.block
	for v, x := range b.X {
		below, above := x-b.Lower[v], b.Upper[v]-x
		if below <= above && below <= fixedsum.Remnant*largest {
			b.X[v] = b.Lower[v]
		} else if above <= fixedsum.Remnant*largest {
			b.X[v] = b.Upper[v]
		}
	}
}

// computeGradient starts from the coefficients, so it owes nothing to the steps that led there.
func (s *SmallSolver) computeGradient() {
	clear(s.product)
	for v, x := range s.block.X {
		if x != 0 {
			floats.AddScaled(s.product, x, s.hessian[v*s.stride:][:len(s.product)])
		}
	}
	floats.AddTo(s.block.Gradient, s.product, s.linear)
}

func (s *SmallSolver) keepsSums(largest float64) bool {
	excess := s.sums
	for v, x := range s.block.X {
		excess[s.block.Group[v]] -= x
	}
	return max(math.Abs(excess[0]), math.Abs(excess[1])) <= harmlessShare*largest
}

// certify sets all of the solution but its coefficients, given the largest of those and the error of a kernel value.
func (s *SmallSolver) certify(largest, rounding float64) {
	b, solution := &s.block, &s.Solution
	multipliers := [2]fixedsum.Level{fixedsum.NewLevel(), fixedsum.NewLevel()}
	var objective, terms, size, squares float64
	lowest, highest := math.Inf(1), math.Inf(-1)
	for v, x := range b.X {
		if b.Lower[v] == b.Upper[v] {
			continue
		}
		multipliers[b.Group[v]].Include(x, b.Lower[v], b.Upper[v], b.Gradient[v])
		lowest, highest = min(lowest, s.product[v]), max(highest, s.product[v])
		objective += x * (s.product[v]/2 + s.linear[v])
		terms += math.Abs(x) * (math.Abs(s.product[v]) + math.Abs(s.linear[v]))
		size, squares = size+math.Abs(x), squares+x*x
	}
	levels := [2]float64{multipliers[0].Value(), multipliers[1].Value()}
	*solution = Solution{Coefficients: solution.Coefficients, Rho: levels[0], Objective: objective, Scale: highest - lowest}
	if s.groups == 2 {
		solution.Rho, solution.Margin = (levels[0]+levels[1])/2, (levels[0]-levels[1])/2
	}
	solution.Resolution = rounding * math.Sqrt(squares) // errors add up like a random walk
	solution.ObjectiveError = 0x1p-48*terms + solution.Resolution*size
	solution.Gap, solution.Violation = s.measure(levels, largest)
	solution.Violation += solution.Resolution
}

// measure holds the gradients against their groups' levels.
func (s *SmallSolver) measure(levels [2]float64, largest float64) (gap, violation float64) {
	b := &s.block
	var above, below float64
	for v, x := range b.X {
		excess := b.Gradient[v] - levels[b.Group[v]]
		switch {
		case excess > 0 && x > b.Lower[v]:
			above, gap = max(above, excess), gap+excess*fixedsum.ToBound(x, b.Lower[v], largest)
		case excess < 0 && x < b.Upper[v]:
			below, gap = max(below, -excess), gap-excess*fixedsum.ToBound(x, b.Upper[v], largest)
		}
	}
	return gap, above + below
}
