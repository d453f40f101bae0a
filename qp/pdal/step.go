package pdal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

type solver struct {
	problem Problem
	here    point

	leastPenalty float64
	recordMerit  float64 // the least after a full primal-dual step
	recordMiss   float64 // ‖c‖∞ at the last update of y by the method of multipliers
}

// step takes Polyak's step if that halves the best merit so far. Otherwise it
// descends on the augmented Lagrangian, and updates y once that is about minimised.
func (s *solver) step() bool {
	at := s.here
	hessian := s.hessian()
	k := max(s.leastPenalty, min(1/at.merit, 1e12))
	dx, convex := at.direction(hessian, k)
	if dx == nil {
		return false
	}
	if convex {
		y := floats.AddScaledTo(make([]float64, len(at.y)), at.y, k, at.c)
		for i := range y {
			y[i] += k * floats.Dot(at.jacobian.RawRowView(i), dx)
		}
		if next := s.problem.evaluate(floats.AddTo(slices.Clone(dx), at.x, dx), y); next.finite() && next.merit <= s.recordMerit/2 {
			s.here, s.recordMerit = next, next.merit
			return true
		}
	}

	// The curvature of the augmented Lagrangian is that of L at the updated multipliers.
	k = s.leastPenalty
	s.here.y = floats.AddScaledTo(make([]float64, len(at.y)), at.y, k, at.c)
	hessian, s.here = s.hessian(), at
	dx, _ = at.direction(hessian, k)
	if dx == nil {
		return false
	}
	moved := s.search(dx, k)
	at = s.here
	miss := vec.Peak(at.c)
	if moved && vec.Peak(at.plusRows(at.gradient, k, at.c)) > miss {
		return true
	}
	s.here = s.problem.evaluate(at.x, floats.AddScaledTo(make([]float64, len(at.y)), at.y, k, at.c))
	if miss > s.recordMiss/4 {
		s.leastPenalty *= 10
	}
	s.recordMiss = miss
	return s.leastPenalty < 1e14 && (moved || miss > 0)
}

func (s *solver) hessian() *mat.SymDense {
	x, y, n := s.here.x, s.here.y, len(s.here.x)
	hessian := mat.NewSymDense(n, nil)
	if s.problem.Hessian != nil {
		s.problem.Hessian(hessian, x, y)
		return hessian
	}
	differences := mat.NewDense(n, n, nil)
	fd.Jacobian(differences, func(dst, x []float64) { copy(dst, s.problem.evaluate(x, y).gradient) }, x, &fd.JacobianSettings{Formula: fd.Central})
	for i := range n {
		for j := range i + 1 {
			hessian.SetSym(i, j, (differences.At(i, j)+differences.At(j, i))/2)
		}
	}
	return hessian
}

// direction solves the primal-dual system with Δy eliminated. Where that is not
// positive definite it is shifted until it is, and convex is false.
func (at point) direction(hessian *mat.SymDense, k float64) (dx []float64, convex bool) {
	n := len(at.x)
	system := mat.NewSymDense(n, nil)
	system.CopySym(hessian)
	if at.jacobian != nil {
		system.SymRankK(system, k, at.jacobian.T())
	}
	var factor mat.Cholesky
	shift := 0.0
	for !factor.Factorize(system) {
		more := max(3*shift, 1e-6*(1+mat.Norm(hessian, 1)))
		shift += more
		if !(shift < math.MaxFloat64) {
			return nil, false
		}
		for i := range n {
			system.SetSym(i, i, system.At(i, i)+more)
		}
	}
	step := mat.NewVecDense(n, at.plusRows(at.gradient, k, at.c))
	_ = factor.SolveVecTo(step, step) // a large k is reported as ill-conditioning, but the step is judged by its effect
	step.ScaleVec(-1, step)
	return step.RawVector().Data, shift == 0
}

// search backtracks until the augmented Lagrangian falls enough, and reports whether it did.
func (s *solver) search(dx []float64, k float64) bool {
	at := s.here
	value, slope := at.augmented(k), floats.Dot(at.plusRows(at.gradient, k, at.c), dx)
	for t := min(1, 10*(1+vec.Peak(at.x))/vec.Peak(dx)); t*vec.Peak(dx) > 1e-15*vec.Peak(at.x) && t > 1e-30; t /= 2 {
		next := s.problem.evaluate(floats.AddScaledTo(make([]float64, len(dx)), at.x, t, dx), at.y)
		if next.finite() && next.augmented(k) < value+1e-4*t*slope {
			s.here = next
			return true
		}
	}
	return false
}
