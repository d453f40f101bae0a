package parameter

import (
	"testing"

	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

func TestUsedBy(t *testing.T) {
	for _, c := range []struct {
		model  models.Type
		kernel kernel.Type
		want   Set
	}{
		{models.CSVC, kernel.RBF, Set{Cost: true, ClassWeights: true, Gamma: true}},
		{models.NuSVC, kernel.Polynomial, Set{Nu: true, Degree: true, Gamma: true, Coef0: true}},
		{models.OneClass, kernel.Laplace, Set{Nu: true, Gamma: true, Delta: true}},
		{models.OneClass, kernel.Sigmoid, Set{Nu: true, Gamma: true, Coef0: true}},
		{models.EpsilonSVR, kernel.Linear, Set{Cost: true, Epsilon: true}},
		{models.NuSVR, kernel.Precomputed, Set{Cost: true, Nu: true}},
		{models.NuSVC, kernel.Custom, Set{Nu: true}},
	} {
		if got := UsedBy(c.model, c.kernel); got != c.want {
			t.Errorf("%v with the %v kernel uses %+v, want %+v", c.model, c.kernel, got, c.want)
		}
	}
}
