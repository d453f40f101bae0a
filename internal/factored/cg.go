package factored

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/alm"
	"github.com/alfpgm/alsvm/internal/linalg/lowrank"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// conjugateSystem finds the direction by conjugate gradients on the free rows, with the Hessian's diagonal as preconditioner.
type conjugateSystem struct {
	free               []freeRows // by part
	diagonal, residual []float64
	cg                 alm.CG
}

// freeRows lists the factor's row and 1/(ρ + D) for each free variable, by group.
type freeRows []struct {
	rows []int32
	give []float64

	packed   lowrank.Packed
	isPacked bool
}

const (
	leastDiagonalSigma = 1.0 / 16 // of the first σ, below which the preconditioner stays as it is
	mostCGSteps        = 1000
)

func (s *conjugateSystem) allSolve(ctx context.Context, n *newton, c *alm.Core, forcing float64) bool {
	if s.free == nil {
		s.free = make([]freeRows, len(n.parts))
		vec.Zeros(len(n.direction), &s.diagonal, &s.residual)
	}
	n.pool.For(len(n.parts), func(p int) { s.free[p].list(n, &n.parts[p]) })
	n.allSumParts()
	sums := slices.Clone(n.sum[n.columns:])
	// The Hessian is the identity on what no free row touches. The full diagonal at a small σ would spread that cluster too far.
	floats.Scale(min(1, c.Proximal/(leastDiagonalSigma*n.firstSigma)), n.sum)
	vec.Fill(s.diagonal, 1)
	n.addOwnCurvature(c, s.diagonal)
	copy(s.diagonal, n.sum)

	clear(n.direction)
	floats.ScaleTo(s.residual, -1, n.gradient)
	s.cg.Precondition = func(dst, r []float64) { floats.DivTo(dst, r, s.diagonal) }
	s.cg.Times = func(dst, x []float64) {
		n.pool.For(len(n.parts), func(p int) { s.free[p].timesHessian(n, &n.parts[p], x) })
		n.allSumParts()
		n.addOwnCurvature(c, x)
		copy(dst, n.sum)
	}
	s.cg.Start(n.direction, s.residual)
	enough := forcing * forcing * s.cg.Aim()
	for step := 0; step < mostCGSteps && s.cg.Squares > enough && !allMustStop(ctx, n, step); step++ {
		s.cg.Advance(s.cg.Squares / s.cg.Curvature())
		s.cg.Aim()
	}
	// The sums are met exactly, since a small error in one counts for much.
	for g, curvature := range sums {
		n.direction[n.columns+g] += s.residual[n.columns+g] / (curvature + 1/c.Penalty[g])
	}
	return false
}

// allMustStop looks now and then whether the context has ended, or the deadline passed.
func allMustStop(ctx context.Context, n *newton, step int) bool {
	const stepsPerLook = 16
	return step%stepsPerLook == stepsPerLook-1 && n.peers.AllReduceAny(ctx.Err() != nil || n.isPastDeadline())
}

// addOwnCurvature adds diag(I, 1/k) times x to n.sum.
func (n *newton) addOwnCurvature(c *alm.Core, x []float64) {
	floats.Add(n.sum[:n.columns], x[:n.columns])
	for g, penalty := range c.Penalty {
		n.sum[n.columns+g] += x[n.columns+g] / penalty
	}
}

// list also sums the part's share of the Hessian's diagonal.
func (f *freeRows) list(n *newton, p *part) {
	if *f == nil {
		*f = make(freeRows, n.Groups)
	}
	clear(p.sum)
	lanes := n.lanes / n.Groups
	for g := range *f {
		rows, give := (*f)[g].rows[:0], (*f)[g].give[:0]
		for i, item := range p.active {
			total := 0.0
			for _, v := range n.at(int(item))[g*lanes:][:lanes] {
				if v.isFree() {
					total += v.give
				}
			}
			if total > 0 {
				rows, give = append(rows, p.rows[i]), append(give, total)
			}
		}
		free := &(*f)[g]
		free.rows, free.give, free.isPacked = rows, give, false
		if sparse, ok := n.Factor.(*lowrank.Sparse); ok && 2*len(rows) < p.to-p.from {
			free.isPacked = free.packed.Pack(sparse, rows, give, p.sum)
		} else {
			n.Factor.AddSquares(p.sum[:n.columns], rows, give)
		}
		p.sum[n.columns+g] = floats.Sum(give)
	}
}

// timesHessian sums the part's share of the product with x. Each row is read from memory once.
func (f freeRows) timesHessian(n *newton, p *part, x []float64) {
	clear(p.sum)
	for g, free := range f {
		if free.isPacked {
			p.sum[n.columns+g] = free.packed.AddNormal(p.sum[:n.columns], x, x[n.columns+g], free.give)
			continue
		}
		for from := 0; from < len(free.rows); from += batchRows {
			rows := free.rows[from:min(from+batchRows, len(free.rows))]
			values := p.batch.values[:len(rows)]
			n.Factor.Times(values, rows, x[:n.columns])
			floats.AddConst(x[n.columns+g], values)
			floats.Mul(values, free.give[from:][:len(rows)])
			p.sum[n.columns+g] += floats.Sum(values)
			n.Factor.AddTransposed(p.sum[:n.columns], rows, values)
		}
	}
}
