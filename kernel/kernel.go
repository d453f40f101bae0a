// Package kernel evaluates kernel functions, and builds the dual QP of a support
// vector machine.
//
// [Kernel] is the function itself. [Gram] prepares training rows for it, and
// [Dual] is the QP over them that package qp solves. [Expansion] evaluates the
// weighted sums of kernel values that a trained model consists of.
package kernel

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
)

var typeNames = []string{RBF: "rbf", Linear: "linear", Polynomial: "polynomial", Sigmoid: "sigmoid", Precomputed: "precomputed", Custom: "custom"}

func (t Type) known() bool { return t >= 0 && int(t) < len(typeNames) }

// String returns the type's name in a model file.
func (t Type) String() string {
	if !t.known() {
		return fmt.Sprintf("Type(%d)", int(t))
	}
	return typeNames[t]
}

// ParseType is the inverse of [Type.String].
func ParseType(name string) (Type, error) {
	if t := Type(slices.Index(typeNames, name)); t.known() && t != Custom {
		return t, nil
	}
	return 0, fmt.Errorf("the kernel is not one of %v", typeNames[:Custom])
}

// A Kernel is a kernel function. It ignores the parameters that its type lacks.
type Kernel struct {
	Type   Type
	Degree int
	Gamma  float64
	Coef0  float64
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
	switch k.Type {
	case Linear:
		return dot
	case Polynomial:
		return simd.IntegerPower(k.Gamma*dot+k.Coef0, k.Degree)
	case Sigmoid:
		return math.Tanh(k.Gamma*dot + k.Coef0)
	default:
		return math.Exp(-k.Gamma * distance)
	}
}

// forTiles describes k to the code that computes many values at once.
func (k Kernel) forTiles() tiles.Kernel {
	kinds := [...]tiles.Kind{RBF: tiles.RBF, Linear: tiles.Linear, Polynomial: tiles.Polynomial, Sigmoid: tiles.Sigmoid, Precomputed: tiles.Opaque, Custom: tiles.Opaque}
	return tiles.Kernel{Kind: kinds[k.Type], Degree: k.Degree, Gamma: k.Gamma, Coef0: k.Coef0, Eval: k.Eval}
}
