// Package pdal minimises a smooth function subject to smooth equalities,
//
//	minimise f(x)  subject to  c(x) = 0,
//
// by Polyak's primal-dual augmented Lagrangian method. Each step solves
//
//	[ ∇²L  Jᵀ   ] [Δx]     [ ∇L ]
//	[ J    −I/k ] [Δy] = − [ c  ]
//
// with L = f + yᵀc and k the inverse of the merit max(‖∇L‖∞, ‖c‖∞), which
// converges quadratically near a regular solution. Far from one, a line search on
// the augmented Lagrangian L + k/2·‖c‖² keeps it on course. The answer is a local
// minimum as a rule, but only the first-order conditions are checked.
package pdal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/qp"
)

// A Problem gives the functions and their derivatives. Each dst arrives zeroed,
// and x and y must not be changed.
type Problem struct {
	Objective func(x []float64) float64
	Gradient  func(dst, x []float64)

	Equalities  int // the length of c; if it is 0, Constraints and Jacobian must be nil
	Constraints func(dst, x []float64)
	Jacobian    func(dst *mat.Dense, x []float64) // a row for each equality

	// Hessian sets ∇²f + Σyᵢ∇²cᵢ. If it is nil, differences of the gradient stand in.
	Hessian func(dst *mat.SymDense, x, y []float64)
}

// Settings control a solve. The zero value works.
type Settings struct {
	Tolerance float64      // on the merit; zero means 10⁻⁹
	MaxSteps  int          // zero means 1000
	Progress  func(Result) // called at the start and after each step
}

// A Result is a point and how the solve ended: solved, stalled or at the iteration limit.
type Result struct {
	Status    qp.Status
	X, Y      []float64 // ∇f + Jᵀy = 0
	Objective float64
	Merit     float64 // max(‖∇L‖∞, ‖c‖∞)
	Steps     int
}

// Solve minimises p from the given start.
func Solve(ctx context.Context, p Problem, start []float64, settings Settings) (*Result, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, fmt.Errorf("pdal: %w", err)
	}
	switch {
	case len(start) == 0:
		return nil, errors.New("pdal: the start has no variables")
	case p.Objective == nil || p.Gradient == nil || p.Equalities > 0 && (p.Constraints == nil || p.Jacobian == nil):
		return nil, errors.New("pdal: a function or its first derivative is missing")
	case p.Equalities == 0 && (p.Constraints != nil || p.Jacobian != nil):
		return nil, errors.New("pdal: Constraints or Jacobian is given, but Equalities, their number, is 0")
	case p.Equalities < 0 || !(settings.Tolerance >= 0) || settings.MaxSteps < 0:
		return nil, fmt.Errorf("pdal: %d equalities, tolerance %v and step limit %d must not be negative", p.Equalities, settings.Tolerance, settings.MaxSteps)
	}
	s := solver{problem: p, here: p.evaluate(slices.Clone(start), make([]float64, p.Equalities)), leastPenalty: 10}
	if !s.here.finite() {
		return nil, errors.New("pdal: a function or derivative is not finite at the start")
	}
	s.recordMerit, s.recordMiss = s.here.merit, math.Inf(1)
	for steps := 0; ctx.Err() == nil; steps++ {
		r := Result{X: s.here.x, Y: s.here.y, Objective: s.here.objective, Merit: s.here.merit, Steps: steps}
		if settings.Progress != nil {
			settings.Progress(r)
		}
		switch {
		case r.Merit <= cmp.Or(settings.Tolerance, 1e-9):
			r.Status = qp.Solved
		case steps == cmp.Or(settings.MaxSteps, 1000):
			r.Status = qp.IterationLimit
		case !s.step():
			r.Status = qp.Stalled
		default:
			continue
		}
		return &r, nil
	}
	return nil, ctx.Err()
}

// A point is x and y with the first-order quantities there.
type point struct {
	x, y      []float64
	objective float64
	c         []float64
	jacobian  *mat.Dense // nil without equalities
	gradient  []float64  // ∇L
	merit     float64
}

func (p Problem) evaluate(x, y []float64) point {
	at := point{x: x, y: y, objective: p.Objective(x), c: make([]float64, len(y)), gradient: make([]float64, len(x))}
	p.Gradient(at.gradient, x)
	if len(y) > 0 {
		at.jacobian = mat.NewDense(len(y), len(x), nil)
		p.Constraints(at.c, x)
		p.Jacobian(at.jacobian, x)
	}
	at.gradient = at.plusRows(at.gradient, 1, y)
	at.merit = max(vec.Peak(at.gradient), vec.Peak(at.c))
	return at
}

// plusRows returns v + factor·Jᵀweights.
func (at point) plusRows(v []float64, factor float64, weights []float64) []float64 {
	v = slices.Clone(v)
	for i, weight := range weights {
		floats.AddScaled(v, factor*weight, at.jacobian.RawRowView(i))
	}
	return v
}

func (at point) finite() bool { return math.Abs(at.objective)+at.merit <= math.MaxFloat64 }

func (at point) augmented(k float64) float64 {
	return at.objective + floats.Dot(at.y, at.c) + k/2*floats.Dot(at.c, at.c)
}
