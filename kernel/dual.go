package kernel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/qp"
)

// A Formulation is a type of support vector machine.
//
// Each dual minimises ½βᵀKβ + pᵀβ over signed variables. Below, wᵢ is the weight of row i, W the sum of the
// weights, yᵢ = ±1 a class and zᵢ a target. A regression has the variables β⁺ of all rows and then β⁻,
// with 0 ≤ β⁺ᵢ ≤ Cwᵢ and −Cwᵢ ≤ β⁻ᵢ ≤ 0. A row's coefficient is their sum.
// Least squares has one variable for each row and no box, and adds 1/(Cwᵢ) to the diagonal of K.
type Formulation int

// The formulations.
const (
	CSVC       = Formulation(formulation.CSVC)       // p = −y;  0 ≤ yᵢβᵢ ≤ Cwᵢ;  Σβ = 0
	NuSVC      = Formulation(formulation.NuSVC)      // p = 0;  0 ≤ yᵢβᵢ ≤ wᵢ;  each class has Σ|β| = νW/2
	OneClass   = Formulation(formulation.OneClass)   // p = 0;  0 ≤ βᵢ ≤ wᵢ;  Σβ = νW
	EpsilonSVR = Formulation(formulation.EpsilonSVR) // p⁺ = ε − z, p⁻ = −ε − z;  Σβ = 0
	NuSVR      = Formulation(formulation.NuSVR)      // p⁺ = p⁻ = −z;  Σβ⁺ = −Σβ⁻ = νCW/2

	LeastSquaresSVC = Formulation(formulation.LeastSquaresSVC) // p = −y;  Σβ = 0
	LeastSquaresSVR = Formulation(formulation.LeastSquaresSVR) // p = −z;  Σβ = 0
)

// A Machine is a support vector machine before training. It ignores the parameters that its formulation lacks.
type Machine struct {
	Formulation Formulation
	Kernel      Kernel
	Cost        float64 // C; zero means 1
	Nu          float64 // zero means 0.5
	Epsilon     float64
}

// Dual returns the machine's dual on the set, whose rows must not change afterwards. A classifier needs two labels,
// and the larger is the positive class. Q is a [qp.Operator] that computes kernel values in float64 on all cores, and keeps up to 100 MB of them.
//
// [qp.Solve] takes the problem like any other. Package svm solves the same dual far sooner, on working sets.
func (m Machine) Dual(ctx context.Context, set *data.Set) (qp.Problem, error) {
	rows, err := m.rowsOf(set)
	if err != nil {
		return qp.Problem{}, err
	}
	kind, n := formulation.Type(m.Formulation), len(set.Rows)
	size := kind.PerRow() * n
	a, sums := mat.NewDense(kind.Groups(), size, nil), make([]float64, kind.Groups())
	p := qp.Problem{A: a, Linear: make([]float64, size), Lower: make([]float64, size), Upper: make([]float64, size)}
	ridge := make([]float64, size)
	err = formulation.Machine{Type: kind, Nu: cmp.Or(m.Nu, 0.5), Epsilon: m.Epsilon}.Formulate(rows, func(v formulation.Variable) {
		i := v.Side*n + v.Row
		p.Linear[i], p.Lower[i], p.Upper[i] = v.Linear, min(v.Limit, 0), max(v.Limit, 0)
		if v.Ridge > 0 {
			ridge[i], p.Lower[i], p.Upper[i] = v.Ridge, math.Inf(-1), math.Inf(1)
		}
		a.Set(v.Group, i, 1)
		sums[v.Group] += v.Start
	})
	if err != nil {
		return qp.Problem{}, err
	}
	p.RowLower, p.RowUpper = sums, slices.Clone(sums)
	p.Q, err = m.Kernel.operator(ctx, set.Rows, ridge)
	return p, err
}

func (m Machine) rowsOf(set *data.Set) (formulation.Rows, error) {
	if err := cmp.Or(set.Validate(), m.validate()); err != nil {
		return formulation.Rows{}, err
	}
	rows := formulation.Rows{Targets: slices.Clone(set.Labels)}
	for i := range set.Rows {
		bound := set.Weight(i)
		if bound > 0 && m.Formulation != NuSVC && m.Formulation != OneClass {
			bound *= cmp.Or(m.Cost, 1)
		}
		rows.Bounds = append(rows.Bounds, bound)
	}
	if m.Formulation == CSVC || m.Formulation == NuSVC || m.Formulation == LeastSquaresSVC {
		labels := slices.Compact(slices.Sorted(slices.Values(set.Labels)))
		if len(labels) != 2 {
			return rows, fmt.Errorf("the dual of a classifier needs two classes, but the set has %d", len(labels))
		}
		floats.AddConst(-labels[0], rows.Targets)
	}
	return rows, nil
}

func (m Machine) validate() error {
	switch k := m.Kernel; {
	case !(m.Cost >= 0):
		return fmt.Errorf("the cost is %v, but must not be negative", m.Cost)
	case k.Gamma == 0 && k.Type != Linear && k.Type != Precomputed && k.Type != Custom, k.Type == Polynomial && k.Degree == 0:
		return fmt.Errorf("the %v kernel is a constant with gamma %v and degree %d", k.Type, k.Gamma, k.Degree)
	}
	return nil
}

// operator returns the kernel matrix of the rows, repeated in both directions up to the size of the ridge, which it adds to the diagonal.
func (k Kernel) operator(ctx context.Context, rows []data.Row, ridge []float64) (mat.Matrix, error) {
	const cacheBytes = 100 << 20
	gram, err := k.Tiles(ctx, rows)
	if err != nil {
		return nil, err
	}
	product := new(tiles.Sources).Product(ctx, gram, tiles.CountTo(nil, len(rows)), cacheBytes)
	var mutex sync.Mutex
	multiply := func(dst, x []float64) {
		mutex.Lock()
		defer mutex.Unlock()
		ctx, leave := parallel.Enter(context.Background(), 0) // the problem outlives the call that built it
		defer leave()
		product.Multiply(ctx, dst, x)
		for i, value := range ridge {
			dst[i] += value * x[i]
		}
	}
	return qp.Operator{Rows: len(ridge), Columns: len(ridge), Mul: multiply, MulTransposed: multiply}, ctx.Err()
}

// Decision turns the solution of the machine's dual into the function f(x) = Σ coefficients[i]·K(rowᵢ, x) + bias.
// That of ν-SVC is scaled to be ±1 on the margin.
func (m Machine) Decision(dual qp.Problem, solution *qp.Result) (coefficients []float64, bias float64, err error) {
	if solution == nil {
		return nil, 0, errors.New("the solution is nil")
	}
	kind, size := formulation.Type(m.Formulation), len(solution.X)
	if solution.Status != qp.Solved {
		return nil, 0, fmt.Errorf("the dual is not solved, but has the status %q", solution.Status)
	}
	if len(solution.Y) != kind.Groups() || size%kind.PerRow() != 0 || len(solution.Z) != size || len(dual.Lower) != size || len(dual.Upper) != size {
		return nil, 0, errors.New("the solution is not of this machine's dual")
	}
	coefficients = make([]float64, size/kind.PerRow())
	for v, beta := range solution.X {
		coefficients[v%len(coefficients)] += beta
	}
	rho, margin := formulation.Offsets(levels(dual, solution))
	if m.Formulation != NuSVC {
		return coefficients, -rho, nil
	}
	if !(margin > solution.Dual && solution.Objective > solution.Gap) {
		return nil, 0, errors.New("the margin of nu-SVC is within the errors of the solution; use a larger nu, or a smaller tolerance")
	}
	floats.Scale(1/margin, coefficients)
	return coefficients, -rho / margin, nil
}

// levels returns minus the multiplier of each sum. Without a free variable that may be
// anywhere in an interval, and training takes the middle. The second sum is of the variables below 0.
func levels(dual qp.Problem, solution *qp.Result) []float64 {
	values := make([]float64, len(solution.Y))
	for group, y := range solution.Y {
		level := fixedsum.NewLevel()
		for v, z := range solution.Z {
			if len(values) == 1 || (dual.Lower[v] < 0) == (group == 1) {
				beta := min(max(solution.X[v]+z, dual.Lower[v]), dual.Upper[v]) // an interior point only nears its bounds
				level.Include(beta, dual.Lower[v], dual.Upper[v], -y-z)
			}
		}
		values[group] = level.Value()
	}
	return values
}
