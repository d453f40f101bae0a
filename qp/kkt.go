package qp

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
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
	trusted  bool // the last checked solve was within trustedSolve, unrefined
	counts   *Counts

	residual, scratch  []float64
	directions, images [refineSteps][]float64
}

// dropped is the weight that takes a variable or row out of the system.
const dropped = 1e40

func newKKT(ctx context.Context, m *model, tier simd.Tier, limits ldl.Limits) (*kkt, error) {
	s := offDiagonal(m)
	factor, err := ldl.Analyse(ctx, tier, s, limits)
	if err != nil {
		return nil, err
	}
	k := &kkt{n: m.n, offDiagonal: s, factor: factor}
	vec.Carve(s.Rows, &k.weights, &k.diagonal, &k.residual, &k.scratch)
	return k, nil
}

// denseRow entries make a row of Q worth keeping without a gap, for the products' sake.
const denseRow = 8

// offDiagonal returns the system without its diagonal, which is absent or stored as zero.
func offDiagonal(m *model) *sparse.Matrix {
	size, entries := m.n+m.m, len(m.q.stored.Value)+2*len(m.a.stored.Value)
	s := &sparse.Matrix{Rows: size, Columns: size, Start: make([]int, size+1), Index: make([]int32, entries), Value: make([]float64, entries)}
	fillOffDiagonal(s, m)
	s.Index, s.Value = s.Index[:s.Start[size]], s.Value[:s.Start[size]]
	return s
}

// reload takes up the model's new values in the old pattern.
func (k *kkt) reload(m *model) {
	fillOffDiagonal(k.offDiagonal, m)
	k.valid = false
}

func fillOffDiagonal(s *sparse.Matrix, m *model) {
	q, a, start, index, value, end := m.q.stored, m.a.stored, s.Start, s.Index, s.Value, 0
	for j := range m.n {
		columns, values := q.Row(j)
		for at, column := range columns {
			if int(column) != j {
				index[end], value[end] = column, values[at]
				end++
			} else if len(columns) >= denseRow {
				index[end] = column
				end++
			}
		}
		rows, values := m.a.transposed.Row(j)
		for at, row := range rows {
			index[end], value[end] = row+int32(m.n), values[at]
			end++
		}
		start[j+1] = end
	}
	for i, last := range a.Start[1:] {
		start[m.n+i+1] = end + last
	}
	copy(index[end:], a.Index)
	copy(value[end:], a.Value)
}

const (
	// The floor stays between rounding and what refinement can still make up for.
	leastFloor, greatestFloor = 1e-14, 1e-7
	// It rises fast, to leastRaisedFloor or more, and sinks slowly, so that poor solves are rare.
	floorRise, floorFall, leastRaisedFloor = 100, 3, 1e-12

	refineSteps     = 8    // at most; each keeps two vectors
	slowRefineSteps = 2    // that fail to halve the residual show that only rounding is left
	poorSolve       = 1e-6 // a relative residual above this raises the floor

	// Precisions, as residuals relative to the right-hand side. A step needs nearly all
	// digits, since its small entries matter as much as its large ones.
	preciseSolve, roughSolve = 1e-12, 1e-5
	trustedSolve             = roughSolve / 100
)

// factorise keeps the factor in hand if nothing has changed.
//
// Without pivoting, tiny weights can ruin the factor. Its own weights are
// therefore held above a floor, in the units that balance gives, and solve makes
// up the difference. The floor rises after a poor solve, and sinks otherwise.
func (k *kkt) factorise(ctx context.Context, m *model, balance float64) error {
	if k.valid && k.holds(m) {
		return nil
	}
	k.floor = max(k.floor/floorFall, leastFloor)
	floored, least := k.scratch, k.floor*balance
	for j, entry := range m.diagonal {
		entry += k.weights[j]
		k.diagonal[j], floored[j] = entry, atLeast(entry, least)
	}
	least = k.floor / balance
	for i := k.n; i < len(floored); i++ {
		k.diagonal[i], floored[i] = -k.weights[i], -atLeast(k.weights[i], least)
	}
	k.counts.Factorisations++
	_, err := k.factor.Factorise(ctx, floored, k.floor*min(balance, 1/balance)/2)
	k.valid = err == nil
	return err
}

// atLeast is quicker than max, which also orders zeros by their sign.
func atLeast(value, least float64) float64 {
	if value < least {
		return least
	}
	return value
}

// holds reports whether the diagonal is that of the weights.
func (k *kkt) holds(m *model) bool {
	for i, weight := range k.weights {
		if i < k.n && k.diagonal[i] != m.diagonal[i]+weight || i >= k.n && k.diagonal[i] != -weight {
			return false
		}
	}
	return true
}

// solve sets x to the solution for b, about as precisely as rounding allows.
func (k *kkt) solve(x, b []float64) { k.solveWithin(x, b, preciseSolve) }

// solveWithin aims at a residual of precision times b. It refines by generalised conjugate
// residuals, which unlike plain refinement cope with a few large errors of the factor.
//
// Errors grow slowly from one step to the next. So a rough solve, which only guides a
// precise one, goes unchecked while the last one that was checked had digits to spare.
func (k *kkt) solveWithin(x, b []float64, precision float64) {
	k.factor.Solve(x, b)
	if precision >= roughSolve && k.trusted {
		return
	}
	k.offDiagonal.Mul(k.residual, x)
	size, scale := k.finishResidual(x, b)
	k.trusted = size <= trustedSolve*scale
	target, slow := precision*scale, 0
	for step := 0; step < refineSteps && size > target && slow < slowRefineSteps; step++ {
		k.reserveRefinement(step + 1)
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
		size = vec.Peak(k.residual)
		if size > last/2 {
			slow++
		}
	}
	if size > max(poorSolve*scale, target) {
		k.valid, k.floor = false, vec.Clip(floorRise*k.floor, leastRaisedFloor, greatestFloor)
	}
}

func (k *kkt) reserveRefinement(steps int) {
	for step := range steps {
		if k.directions[step] == nil {
			vec.Carve(len(k.weights), &k.directions[step], &k.images[step])
		}
	}
}

// finishResidual turns the product of x and the off-diagonal part into the residual.
// It returns the peaks of that and of b.
func (k *kkt) finishResidual(x, b []float64) (size, scale float64) {
	const magnitude = 1<<63 - 1
	var sizeBits, scaleBits uint64
	residual, diagonal, x := k.residual[:len(b)], k.diagonal[:len(b)], x[:len(b)]
	for i, wanted := range b {
		miss := wanted - (residual[i] + diagonal[i]*x[i])
		residual[i] = miss
		sizeBits, scaleBits = max(sizeBits, math.Float64bits(miss)&magnitude), max(scaleBits, math.Float64bits(wanted)&magnitude)
	}
	return math.Float64frombits(sizeBits), math.Float64frombits(scaleBits)
}

func (k *kkt) multiply(dst, x []float64) {
	k.offDiagonal.Mul(dst, x)
	for i, entry := range k.diagonal {
		dst[i] += entry * x[i]
	}
}

// Rough costs of a Newton step's parts.
const (
	stepSolves, stepProducts = 3, 4 // with the factor and with the matrix, refinement and residuals included

	productEntryCycles = 1.5
	unknownCycles      = 250 // for each unknown, over all passes through the vectors
)

// work estimates the cycles of one Newton step.
func (k *kkt) work() float64 {
	products := stepProducts * productEntryCycles * float64(len(k.offDiagonal.Value))
	return k.factor.FactoriseCycles + stepSolves*k.factor.SolveCycles + products + unknownCycles*float64(len(k.weights))
}

// system returns the driver's Newton system, or nil if it has none that fits in memory.
func (s *Solver) system(ctx context.Context, d *driver, visits float64) (*kkt, error) {
	if !s.model.stored() {
		return nil, nil
	}
	hasQ := len(d.meter.q.stored.Value) > 0
	system, known := s.systems[hasQ]
	if known {
		return system, nil
	}
	system, err := newKKT(ctx, d.meter.model, s.tier, ldl.Limits{Bytes: s.factorBytes(), Visits: visits, Threads: s.settings.Threads})
	if err == nil {
		system.counts = &s.counts
	} else if !errors.Is(err, ldl.ErrTooLarge) {
		return nil, err
	}
	s.systems[hasQ] = system
	return system, nil
}
