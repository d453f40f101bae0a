// Package kernel evaluates kernel functions, and builds the dual QP of a support
// vector machine.
//
// [Kernel] is the function itself. [Machine.Dual] states the dual of any type as a
// problem for package qp, and [Machine.Decision] turns its solution into coefficients and a bias.
package kernel

import (
	"errors"
	"fmt"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// A Type is a family of kernel functions.
type Type int

// The kernel types.
const (
	RBF        Type = iota // exp(−Gamma·‖x − z‖²)
	Linear                 // xᵀz
	Polynomial             // (Gamma·xᵀz + Coef0)^Degree
	Sigmoid                // tanh(Gamma·xᵀz + Coef0)
	// Precomputed rows hold their own number as feature 0, and their kernel value
	// with training row j as feature j.
	Precomputed
	Custom // Func(x, z)
	// Laplace is exp(Delta − √(Delta² + Gamma·‖x − z‖²)). A Delta above 0 rounds off its peak at x = z. LIBSVM lacks it.
	Laplace
)

// A family is all that this package knows of a type.
type family struct {
	name string // in a model file
	// value is the kernel's, given xᵀz and ‖x − z‖².
	value func(k Kernel, dot, distance float64) float64
	// kind names the vector code for many values at once. With [tiles.Opaque], they all come from value.
	kind tiles.Kind
}

// families has a line for each type. A new kernel needs a constant above and a line here. For speed, it then needs a [tiles.Kind].
// docs/how-it-works/layout.md lists the other places.
var families = [...]family{
	RBF:         {"rbf", func(k Kernel, _, distance float64) float64 { return math.Exp(-k.Gamma * distance) }, tiles.RBF},
	Linear:      {"linear", func(_ Kernel, dot, _ float64) float64 { return dot }, tiles.Linear},
	Polynomial:  {"polynomial", func(k Kernel, dot, _ float64) float64 { return simd.IntegerPower(k.Gamma*dot+k.Coef0, k.Degree) }, tiles.Polynomial},
	Sigmoid:     {"sigmoid", func(k Kernel, dot, _ float64) float64 { return math.Tanh(k.Gamma*dot + k.Coef0) }, tiles.Sigmoid},
	Precomputed: {"precomputed", nil, tiles.Opaque},
	Custom:      {"custom", nil, tiles.Opaque},
	Laplace:     {"laplace", laplace, tiles.Laplace},
}

// laplace writes δ − √(δ² + r²) as −r/(s + √(s² + 1)) with s = δ/r, which neither cancels nor overflows.
func laplace(k Kernel, _, distance float64) float64 {
	r := math.Sqrt(k.Gamma * distance)
	if r == 0 {
		return 1
	}
	s := k.Delta / r
	return math.Exp(-r / (s + math.Hypot(s, 1)))
}

func (t Type) known() bool { return t >= 0 && int(t) < len(families) }

// String returns the type's name in a model file.
func (t Type) String() string {
	if !t.known() {
		return fmt.Sprintf("Type(%d)", int(t))
	}
	return families[t].name
}

// ParseType is the inverse of [Type.String].
func ParseType(name string) (Type, error) {
	var names []string
	for t, f := range families {
		if Type(t) == Custom { // which a name cannot describe
			continue
		}
		if f.name == name {
			return Type(t), nil
		}
		names = append(names, f.name)
	}
	return 0, fmt.Errorf("the kernel is not one of %v", names)
}

// A Kernel is a kernel function. It ignores the parameters that its type lacks.
type Kernel struct {
	Type   Type
	Degree int
	Gamma  float64
	Coef0  float64
	Delta  float64
	// Func must be symmetric, and safe for concurrent use.
	Func func(x, z data.Row) float64
}

// Validate returns an error if a parameter is out of range.
func (k Kernel) Validate() error {
	switch {
	case !k.Type.known():
		return fmt.Errorf("unknown kernel %v", k.Type)
	case k.Type == Custom && k.Func == nil:
		return errors.New("the custom kernel has no function")
	case k.Type == Polynomial && k.Degree < 0:
		return fmt.Errorf("degree is %d, but must not be negative", k.Degree)
	case k.Type != Linear && !(k.Gamma >= 0 && k.Gamma <= math.MaxFloat64):
		return fmt.Errorf("gamma is %v, but must be finite and not negative", k.Gamma)
	case k.Type == Laplace && !(k.Delta >= 0 && k.Delta <= math.MaxFloat64):
		return fmt.Errorf("delta is %v, but must be finite and not negative", k.Delta)
	case !(math.Abs(k.Coef0) <= math.MaxFloat64):
		return fmt.Errorf("coef0 is %v, but must be finite", k.Coef0)
	}
	return nil
}

// Eval returns K(x, z) in float64, straight from the definition. It is NaN for an unknown type,
// a custom one without a function, or a row whose indices and values differ in number.
func (k Kernel) Eval(x, z data.Row) float64 {
	if !k.Type.known() || k.Type == Custom && k.Func == nil || len(x.Indices) != len(x.Values) || len(z.Indices) != len(z.Values) {
		return math.NaN()
	}
	switch k.Type {
	case Custom:
		return k.Func(x, z)
	case Precomputed:
		return lookUp(x, z)
	}
	dot, distance := 0.0, 0.0
	for i, j := 0, 0; i < len(x.Indices) || j < len(z.Indices); {
		var a, b float64
		inX := j == len(z.Indices) || i < len(x.Indices) && x.Indices[i] <= z.Indices[j]
		inZ := i == len(x.Indices) || j < len(z.Indices) && z.Indices[j] <= x.Indices[i]
		if inX {
			a = x.Values[i]
			i++
		}
		if inZ {
			b = z.Values[j]
			j++
		}
		dot, distance = dot+a*b, distance+(a-b)*(a-b)
	}
	return families[k.Type].value(k, dot, distance)
}
