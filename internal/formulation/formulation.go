// Package formulation states the dual QPs of the types of support vector machine, for training and for [kernel.Machine.Dual].
//
// Each has signed variables β, one or two for each row, whose sum is that row's coefficient:
//
//	minimise ½βᵀKβ + pᵀβ  subject to  each βᵢ between 0 and its limit,  and one or two fixed sums of β.
//
// The least-squares types add a ridge to the diagonal of K, and have no limits.
package formulation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// A Type is a type of machine. The first five have LIBSVM's numbers.
type Type int

// The types.
const (
	CSVC Type = iota
	NuSVC
	OneClass
	EpsilonSVR
	NuSVR
	LeastSquaresSVC
	LeastSquaresSVR
)

// A Machine is a type with its parameter. C is in the bounds of the rows.
type Machine struct {
	Type        Type
	Nu, Epsilon float64
}

// Groups returns the number of fixed sums.
func (t Type) Groups() int {
	if t == NuSVC || t == NuSVR {
		return 2
	}
	return 1
}

// IsLeastSquares reports whether the variables have a ridge in place of a limit.
func (t Type) IsLeastSquares() bool { return t == LeastSquaresSVC || t == LeastSquaresSVR }

// PerRow returns the number of variables that a row has.
func (t Type) PerRow() int {
	if t == EpsilonSVR || t == NuSVR {
		return 2
	}
	return 1
}

// Rows are what a dual takes from the data, the kernel aside.
type Rows struct {
	// Targets has each row's value in regression, and by its sign the class y in classification.
	Targets []float64
	// Bounds limits the size of each row's coefficient: C times its weight, or just the weight where the type has no C.
	// In least squares it is the cost of half the squared error instead.
	Bounds []float64
	Peers  *cluster.Group // the ranks that have the other rows, or nil
}

// A Variable is one β.
type Variable struct {
	Row    int
	Side   int     // 1 for the second variable of a row, and otherwise 0
	Group  int     // the fixed sum that it is in
	Limit  float64 // it lies between 0 and this
	Linear float64 // p
	Start  float64 // the starts of a group have its sum
	Ridge  float64 // is added to its entry of K; if that is above 0, it has no limit
}

// Formulate passes each variable of the dual to define.
func (m Machine) Formulate(rows Rows, define func(Variable)) error {
	if err := m.validate(rows); err != nil {
		return err
	}
	switch m.Type {
	case CSVC:
		cSVC(rows, define)
	case NuSVC:
		return nuSVC(rows, m.Nu, define)
	case OneClass:
		oneClass(rows, m.Nu, define)
	case EpsilonSVR:
		epsilonSVR(rows, m.Epsilon, define)
	case NuSVR:
		nuSVR(rows, m.Nu, define)
	case LeastSquaresSVC, LeastSquaresSVR:
		return leastSquares(rows, m.Type == LeastSquaresSVC, define)
	}
	return nil
}

func (m Machine) validate(rows Rows) error {
	hasNu := m.Type == NuSVC || m.Type == OneClass || m.Type == NuSVR
	switch {
	case m.Type < CSVC || m.Type > LeastSquaresSVR:
		return fmt.Errorf("there is no formulation %d", m.Type)
	case m.Type == EpsilonSVR && !(m.Epsilon >= 0 && m.Epsilon <= math.MaxFloat64):
		return fmt.Errorf("epsilon is %v, but must be finite and not negative", m.Epsilon)
	case hasNu && !(m.Nu > 0 && m.Nu <= 1):
		return fmt.Errorf("nu is %v, but must be above 0 and at most 1", m.Nu)
	case hasNu && floats.Sum(rows.Bounds) > fixedsum.FarBound:
		return errors.New("nu is a share of the bounds, so they must be finite")
	}
	return nil
}

// cSVC has p = −y, Σβ = 0, and βᵢ between 0 and yᵢ·boundᵢ.
func cSVC(rows Rows, define func(Variable)) {
	for i, bound := range rows.Bounds {
		_, y := rows.class(i)
		define(Variable{Row: i, Limit: y * bound, Linear: -y})
	}
}

// nuSVC has p = 0, and each class's |β| sums to ν/2 of all bounds.
func nuSVC(rows Rows, nu float64, define func(Variable)) error {
	var here [2]float64 // each class's bounds on this rank
	for i, bound := range rows.Bounds {
		class, _ := rows.class(i)
		here[class] += bound
	}
	all := here
	rows.Peers.AllReduceSum(&all[0], &all[1])
	total := all[0] + all[1]
	if most := 2 * min(all[0], all[1]) / total; nu > most+2e-12 || most == 0 {
		return fmt.Errorf("specified nu is infeasible: the smaller class allows at most %.4g", most)
	}
	left := [2]float64{nu * total / 2 * (here[0] / all[0]), nu * total / 2 * (here[1] / all[1])}
	for i, bound := range rows.Bounds {
		class, y := rows.class(i)
		define(Variable{Row: i, Group: class, Limit: y * bound, Start: y * take(&left[class], bound)})
	}
	return nil
}

// oneClass has p = 0, and β ≥ 0 sums to ν of all bounds.
func oneClass(rows Rows, nu float64, define func(Variable)) {
	left := nu * floats.Sum(rows.Bounds)
	for i, bound := range rows.Bounds {
		define(Variable{Row: i, Limit: bound, Start: take(&left, bound)})
	}
}

// epsilonSVR gives a row with target z a variable above 0 with p = ε − z, and one below 0 with p = −ε − z; Σβ = 0.
func epsilonSVR(rows Rows, epsilon float64, define func(Variable)) {
	for i, bound := range rows.Bounds {
		define(Variable{Row: i, Limit: bound, Linear: epsilon - rows.Targets[i]})
		define(Variable{Row: i, Side: 1, Limit: -bound, Linear: -epsilon - rows.Targets[i]})
	}
}

// nuSVR gives both variables of a row p = −z, and those of each sign sum to ν/2 of all bounds.
func nuSVR(rows Rows, nu float64, define func(Variable)) {
	left := nu * floats.Sum(rows.Bounds) / 2
	for i, bound := range rows.Bounds {
		start := take(&left, bound)
		define(Variable{Row: i, Limit: bound, Linear: -rows.Targets[i], Start: start})
		define(Variable{Row: i, Side: 1, Group: 1, Limit: -bound, Linear: -rows.Targets[i], Start: -start})
	}
}

// leastSquares has p = −z, or −y for classes, Σβ = 0, and the ridge 1/boundᵢ (Suykens and Vandewalle, 1999).
func leastSquares(rows Rows, hasClasses bool, define func(Variable)) error {
	isExtreme := func(bound float64) bool { return bound > fixedsum.FarBound || bound > 0 && bound < 1/fixedsum.FarBound }
	if rows.Peers.AllReduceAny(slices.ContainsFunc(rows.Bounds, isExtreme)) {
		return errors.New("the squared loss needs the cost times each weight to be finite, and between 1e-100 and 1e100")
	}
	for i, bound := range rows.Bounds {
		v := Variable{Row: i, Linear: -rows.Targets[i]}
		if _, y := rows.class(i); hasClasses {
			v.Linear = -y
		}
		if bound > 0 {
			v.Ridge = 1 / bound
		}
		define(v)
	}
	return nil
}

// class returns 0 and +1 for a positive row, and 1 and −1 for another.
func (r Rows) class(i int) (class int, y float64) {
	if r.Targets[i] > 0 {
		return 0, 1
	}
	return 1, -1
}

// take removes up to bound from what is left to share out.
func take(left *float64, bound float64) float64 {
	share := min(*left, bound)
	*left -= share
	return share
}

// Offsets returns ρ of the decision function Σβᵢ·K(rowᵢ, x) − ρ, given the value that the gradient takes on
// each group's free variables. With two groups, the margin is |f| on ν-SVC's margin, and minus ν-SVR's ε.
func Offsets(levels []float64) (rho, margin float64) {
	if len(levels) == 1 {
		return levels[0], 0
	}
	return (levels[0] + levels[1]) / 2, (levels[0] - levels[1]) / 2
}
