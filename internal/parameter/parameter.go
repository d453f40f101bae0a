// Package parameter says which parameters have an effect on a type of SVM with a kernel.
package parameter

import (
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// A Set is true for each parameter that it holds.
type Set struct {
	Cost, Nu, Epsilon, ClassWeights bool // of the type
	Degree, Gamma, Coef0, Delta     bool // of the kernel
}

// UsedBy returns the parameters that have an effect.
func UsedBy(t models.Type, k kernel.Type) Set {
	return Set{
		Cost:         t == models.CSVC || t.IsRegressor(),
		Nu:           t == models.NuSVC || t == models.OneClass || t == models.NuSVR,
		Epsilon:      t == models.EpsilonSVR,
		ClassWeights: t == models.CSVC,
		Degree:       k == kernel.Polynomial,
		Gamma:        k == kernel.Polynomial || k == kernel.RBF || k == kernel.Sigmoid || k == kernel.Laplace,
		Coef0:        k == kernel.Polynomial || k == kernel.Sigmoid,
		Delta:        k == kernel.Laplace,
	}
}
