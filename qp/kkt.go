package qp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/simd"
)

// kkt is the primal-dual Newton system
//
//	[ Q + diag(p)   Aᵀ       ] [dx]
//	[ A             −diag(d) ] [dy]
//
// Its pattern never changes: a row or variable drops out through a huge diagonal entry.
type kkt struct {
	n           int
	offDiagonal *sparse.Matrix
	factor      *ldl.Factor

	// The caller sets weights to (p, d), and then calls factorise.
	weights  []float64
	diagonal []float64
	floor    float64
	valid    bool // the factor is that of diagonal
	counts   *Counts

	residual, scratch  []float64
	directions, images [][]float64
}

// dropped is the weight that takes a variable or row out of the system.
const dropped = 1e40

func newKKT(ctx context.Context, m *model, tier simd.Tier, limits ldl.Limits) (*kkt, error) {
	size, entries := m.n+m.m, len(m.q.stored.Value)+2*len(m.a.stored.Value)
	s := &sparse.Matrix{Rows: size, Columns: size, Start: make([]int, 1, size+1), Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)}
	add := func(from *sparse.Matrix, row, offset int) {
		columns, values := from.Row(row)
		for at, column := range columns {
			column += int32(offset)
			if int(column) != len(s.Start)-1 {
				s.Index, s.Value = append(s.Index, column), append(s.Value, values[at])
			}
		}
	}
	for row := range size {
		if row < m.n {
			add(m.q.stored, row, 0)
			add(m.a.transposed, row, m.n)
		} else {
			add(m.a.stored, row-m.n, 0)
		}
		s.Start = append(s.Start, len(s.Index))
	}
	factor, err := ldl.Analyse(ctx, tier, s, limits)
	if err != nil {
		return nil, err
	}
	k := &kkt{n: m.n, offDiagonal: s, factor: factor}
	zeros(size, &k.weights, &k.diagonal, &k.residual, &k.scratch)
	return k, nil
}

const (
	// The floor stays between rounding and what refinement can still make up for.
	leastFloor, greatestFloor = 1e-15, 1e-7
	// It rises fast, to leastRaisedFloor or more, and sinks slowly, so that poor solves are rare.
	floorRise, floorFall, leastRaisedFloor = 100, 3, 1e-12

	refineSteps     = 8     // at most; each keeps two vectors
	slowRefineSteps = 2     // that fail to halve the residual show that only rounding is left
	refineTarget    = 1e-11 // of the residual, relative to the right-hand side
	poorSolve       = 1e-6  // a relative residual above this raises the floor
)

// factorise keeps the factor in hand if nothing has changed.
//
// Without pivoting, tiny weights can ruin the factor. Its own weights are
// therefore held above a floor, in the units that balance gives, and solve makes
// up the difference. The floor rises after a poor solve, and sinks otherwise.
func (k *kkt) factorise(ctx context.Context, m *model, balance float64) error {
	wanted := k.scratch
	for i, weight := range k.weights {
		wanted[i] = -weight
		if i < k.n {
			wanted[i] = m.diagonal[i] + weight
		}
	}
	if k.valid && slices.Equal(wanted, k.diagonal) {
		return nil
	}
	copy(k.diagonal, wanted)
	k.floor = max(k.floor/floorFall, leastFloor)
	for i, entry := range k.diagonal {
		wanted[i] = min(entry, -k.floor/balance)
		if i < k.n {
			wanted[i] = max(entry, k.floor*balance)
		}
	}
	k.counts.Factorisations++
	_, err := k.factor.Factorise(ctx, wanted, k.floor*min(balance, 1/balance)/2)
	k.valid = err == nil
	return err
}

// solve sets x to the solution for b. It refines by generalised conjugate
// residuals, which unlike plain refinement cope with a few large errors of the factor.
func (k *kkt) solve(x, b []float64) {
	k.factor.Solve(x, b)
	k.multiply(k.residual, x)
	floats.SubTo(k.residual, b, k.residual)
	size, target, slow := peak(k.residual), refineTarget*peak(b), 0
	for step := 0; step < refineSteps && size > target && slow < slowRefineSteps; step++ {
		if step == len(k.directions) {
			k.directions, k.images = append(k.directions, make([]float64, len(x))), append(k.images, make([]float64, len(x)))
		}
		direction, image := k.directions[step], k.images[step]
		k.factor.Solve(direction, k.residual)
		k.multiply(image, direction)
		for earlier := range step {
			overlap := floats.Dot(image, k.images[earlier])
			floats.AddScaled(image, -overlap, k.images[earlier])
			floats.AddScaled(direction, -overlap, k.directions[earlier])
		}
		length := math.Sqrt(floats.Dot(image, image))
		if !(length > 0) {
			break
		}
		floats.Scale(1/length, image)
		floats.Scale(1/length, direction)
		gain := floats.Dot(image, k.residual)
		floats.AddScaled(x, gain, direction)
		floats.AddScaled(k.residual, -gain, image)
		last := size
		size = peak(k.residual)
		if size > last/2 {
			slow++
		}
	}
	if size > poorSolve*peak(b) {
		k.valid, k.floor = false, clip(floorRise*k.floor, leastRaisedFloor, greatestFloor)
	}
}

func (k *kkt) multiply(dst, x []float64) {
	k.offDiagonal.Mul(dst, x)
	for i, entry := range k.diagonal {
		dst[i] += entry * x[i]
	}
}

// Rough costs of a Newton step's parts.
const (
	// A product in the factorisation takes a cycle. Dense blocks do several at once,
	// but pay to move each entry of the factor.
	blockProductsPerCycle, blockEntryCycles = 5, 30

	solveEntryCycles = 15  // for each entry of the factor and of the matrix, over all solves and refinements
	unknownCycles    = 300 // for each unknown, over all passes through the vectors
)

// work estimates the cycles of one Newton step.
func (k *kkt) work() float64 {
	f := k.factor
	factorising := math.Min(f.Products, f.Products/blockProductsPerCycle+blockEntryCycles*f.Entries)
	return factorising + solveEntryCycles*f.Entries + solveEntryCycles*float64(len(k.offDiagonal.Value)) + unknownCycles*float64(len(k.weights))
}
