package kernel_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// noisySet has the labels ±1 for a classifier. Some weights are zero.
func noisySet(classes, weighted bool) *data.Set {
	random := rand.New(rand.NewPCG(1, 2))
	set := &data.Set{Rows: synthetic.Gaussian(random, 80, 3, 1)}
	for _, row := range set.Rows {
		label := row.Values[0] + math.Sin(2*row.Values[1]) + 0.5*random.NormFloat64()
		if classes {
			label = math.Copysign(1, label)
		}
		set.Labels = append(set.Labels, label)
		if weighted {
			set.Weights = append(set.Weights, 0.7*float64(random.IntN(4)))
		}
	}
	return set
}

func solve(t *testing.T, m kernel.Machine, set *data.Set) (coefficients []float64, bias float64, err error) {
	problem, err := m.Dual(t.Context(), set)
	if err != nil {
		return nil, 0, err
	}
	result, err := qp.Solve(t.Context(), problem, qp.Settings{Tolerance: 1e-10})
	if err != nil {
		t.Fatal(err)
	}
	return m.Decision(problem, result)
}

func TestEachDualGivesTheCoefficientsAndBiasOfTraining(t *testing.T) {
	for kind, formulation := range map[models.Type]kernel.Formulation{
		models.CSVC: kernel.CSVC, models.NuSVC: kernel.NuSVC, models.OneClass: kernel.OneClass, models.EpsilonSVR: kernel.EpsilonSVR, models.NuSVR: kernel.NuSVR,
	} {
		for _, c := range []struct {
			kernel   kernel.Type
			cost     float64
			weighted bool
		}{{kernel.RBF, 3, false}, {kernel.RBF, 3, true}, {kernel.Polynomial, 0.5, true}, {kernel.Laplace, 3, true}, {kernel.RBF, 0x1p-10, false}} { // the last leaves no variable free
			t.Run(fmt.Sprint(kind, c), func(t *testing.T) {
				set, k := noisySet(kind.IsClassifier(), c.weighted), kernel.Kernel{Type: c.kernel, Gamma: 0.4, Delta: 0.5, Degree: 2, Coef0: 1}
				coefficients, bias, err := solve(t, kernel.Machine{Formulation: formulation, Kernel: k, Cost: c.cost, Nu: 0.625, Epsilon: 0.2}, set)
				if err != nil {
					t.Fatal(err)
				}
				trained, err := svm.Train(t.Context(), set, svm.Settings{
					Type: kind, Kernel: k.Type, Gamma: k.Gamma, Delta: 0.5, Degree: k.Degree, Coef0: k.Coef0, Cost: c.cost, Nu: 0.625, Epsilon: 0.2, Tolerance: 1e-10,
				})
				if err != nil {
					t.Fatal(err)
				}
				compare(t, set, coefficients, bias, trained.Model, 1e-6)
				if !c.weighted {
					flags := fmt.Sprintf("-q -s %d -g 0.4 -c %v -n 0.625 -p 0.2 -e 1e-8", kind, c.cost)
					t.Run("LIBSVM", func(t *testing.T) {
						compare(t, set, coefficients, bias, trainWithLIBSVM(t, set, flags), 1e-4) // it keeps kernel values in float32
					})
				}
			})
		}
	}
}

func trainWithLIBSVM(t *testing.T, set *data.Set, flags string) *models.Model {
	var content bytes.Buffer
	path := filepath.Join(t.TempDir(), "data")
	if err := errors.Join(set.Write(&content), os.WriteFile(path, content.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	testenv.Run(t, testenv.Need(t, "svm-train"), append(strings.Fields(flags), path, path+".model")...)
	model, err := models.Load(path + ".model")
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// compare holds each row's coefficient, and the bias, against the model's.
func compare(t *testing.T, set *data.Set, coefficients []float64, bias float64, model *models.Model, tolerance float64) {
	want := make([]float64, len(set.Rows))
	for j, vector := range model.Vectors {
		i := slices.IndexFunc(set.Rows, func(row data.Row) bool { return floats.EqualApprox(row.Values, vector.Values, 1e-6) })
		want[i] = model.Coefficients[j][0]
	}
	if !floats.EqualApprox(coefficients, want, tolerance) || !(math.Abs(bias+model.Rho[0]) <= tolerance) {
		t.Errorf("coefficients are off by %g, and the bias by %g", floats.Distance(coefficients, want, math.Inf(1)), bias+model.Rho[0])
	}
}

func TestAMachineWithoutADecisionFunctionIsRefused(t *testing.T) {
	rbf, classes := kernel.Kernel{Gamma: 1}, noisySet(true, false)
	for cause, c := range map[string]struct {
		machine kernel.Machine
		set     *data.Set
	}{
		"two classes":      {kernel.Machine{Kernel: rbf}, noisySet(false, false)},
		"no rows":          {kernel.Machine{Kernel: rbf}, nil},
		"constant":         {kernel.Machine{}, classes},
		"cost":             {kernel.Machine{Kernel: rbf, Cost: -1}, classes},
		"no formulation":   {kernel.Machine{Kernel: rbf, Formulation: 7}, classes},
		"nu is infeasible": {kernel.Machine{Kernel: rbf, Formulation: kernel.NuSVC, Nu: 1}, classes},
		"margin":           {kernel.Machine{Kernel: kernel.Kernel{Type: kernel.Linear}, Formulation: kernel.NuSVC, Nu: 0.02}, classes},
		"not solved":       {kernel.Machine{Kernel: kernel.Kernel{Type: kernel.Linear}, Cost: math.Inf(1)}, classes},
	} {
		if _, _, err := solve(t, c.machine, c.set); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", cause, err)
		}
	}
}
