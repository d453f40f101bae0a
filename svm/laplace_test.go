package svm_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

func laplaceByFormula(gamma, delta float64) kernel.Kernel {
	return kernel.Kernel{Type: kernel.Custom, Func: func(x, z data.Row) float64 {
		return math.Exp(delta - math.Sqrt(delta*delta+gamma*synthetic.SquaredDistance(x, z)))
	}}
}

func TestLaplaceIsLIBSVMOnThePrecomputedKernel(t *testing.T) {
	program, random := testenv.Need(t, "svm-train"), rand.New(rand.NewPCG(1, 2))
	decisions := func(m *models.Model, set *data.Set) *mat.Dense {
		return must(m.PredictAll(t.Context(), set.Rows, models.PredictSettings{Decisions: true}))(t).Decisions
	}
	for _, density := range []float64{1, 0.2} {
		set := blobs(3, 80, 2, 2)
		set.Rows = synthetic.Gaussian(random, len(set.Rows), 30, density)
		for delta, setting := range map[float64]float64{0.17: 0, 0: svm.Zero, 5: 5} {
			c := oddCase{set: &data.Set{Rows: slices.Clone(set.Rows), Labels: set.Labels}}
			c.precompute(laplaceByFormula(0.125, delta))
			for kind := range models.NuSVR + 1 {
				s := svm.Settings{Type: kind, Kernel: kernel.Laplace, Gamma: 0.125, Delta: setting, Cost: 2, Nu: 0.5, Epsilon: 0.125, Tolerance: 1e-7}
				c.settings = s
				c.settings.Kernel = kernel.Precomputed
				theirs, _ := c.trainWithLIBSVM(t, program, t.TempDir(), time.Minute)
				allowed := 10 * s.Tolerance
				for _, coefficients := range theirs.Coefficients {
					allowed += 0x1p-24 * math.Abs(coefficients[0]) // LIBSVM rounds kernel values to float32
				}
				if got, want := decisions(mustTrain(t, set, s).Model, set), decisions(theirs, c.set); !mat.EqualApprox(got, want, allowed) {
					t.Errorf("%v, δ %v, density %v: decision values\n%v, want\n%v", kind, delta, density, got.RawMatrix().Data, want.RawMatrix().Data)
				}
			}
		}
	}
}

// oddCases returns how many to try.
func oddCases(usual int) int {
	if asked, err := strconv.Atoi(os.Getenv("ALSVM_CASES")); err == nil {
		return asked
	}
	return usual
}

// The certificate must hold for the formula itself, also with the odd cases' near, equal and far rows.
func TestOddCasesWithTheLaplaceKernel(t *testing.T) {
	for seed := range oddCases(40) {
		c := drawOddCase(uint64(seed))
		if c.settings.Kernel == kernel.Precomputed {
			continue
		}
		c.settings.Kernel, c.settings.Delta, c.settings.AsLIBSVM = kernel.Laplace, []float64{0, svm.Zero, 1e-5}[seed%3], true
		r, err := svm.Train(t.Context(), c.set, c.settings)
		if err != nil {
			c.settings.Kernel = kernel.RBF
			if _, alike := svm.Train(t.Context(), c.set, c.settings); alike == nil {
				t.Errorf("%d: %v: %v", seed, err, c)
			}
			continue
		}
		if r.Status != qp.Solved {
			if !hasWarning(r.Warnings, "float64") {
				t.Errorf("%d: %v with the warnings %q: %v", seed, r.Status, r.Warnings, c)
			}
			continue
		}
		byFormula := r.Model.Plain()
		byFormula.Kernel = laplaceByFormula(r.Model.Kernel.Gamma, r.Model.Kernel.Delta)
		for _, m := range []*models.Model{r.Model, byFormula} {
			if v := mustVerify(t, c.set, m, c.settings); !v.Converged || math.Abs(r.Objective-v.Objective) > r.ObjectiveError+v.ObjectiveError {
				t.Errorf("%d: training claims %+v, but the %v kernel gives %+v: %v", seed, r.Certificate, m.Kernel.Type, v, c)
			}
		}
	}
}

func TestLaplaceResumesOnlyWithItsDelta(t *testing.T) {
	set := synthetic.Overlapping(1200, 6, 2)
	train := func(ctx context.Context, s svm.Settings) (*svm.Result, error) { return svm.Train(ctx, set, s) }
	s := svm.Settings{Kernel: kernel.Laplace, Delta: svm.Zero, Cost: 10}
	whole := mustTrain(t, set, s)
	s.Checkpoint = filepath.Join(t.TempDir(), "state")
	cutShort(t, 1, int64(whole.Rounds*2/3), s, train)
	r, err := onRanks(t.Context(), 2, func(ctx context.Context) (*svm.Result, error) { return train(ctx, s) })
	mustBeOptimal(t, set, s, r, err)
	s.Delta = 0
	if _, err := train(t.Context(), s); err == nil || !strings.Contains(err.Error(), "delta 0, not delta 0.17") {
		t.Errorf("another δ: %v", err)
	}
}

func TestALaplaceModelIsNeverPlain(t *testing.T) {
	for delta, setting := range map[float64]float64{0.17: 0, 0: svm.Zero} {
		r := mustTrain(t, blobs(1, 60, 3, 3), svm.Settings{Kernel: kernel.Laplace, Delta: setting})
		var file bytes.Buffer
		if err := r.Model.Plain().Write(&file); err != nil || len(r.Warnings) > 0 || r.Model.CheckLIBSVM() == nil {
			t.Fatal(err, r.Warnings)
		}
		content, version, line := file.String(), "alsvm_format 3\n", fmt.Sprintln("delta", delta)
		if k := must(models.Read(&file))(t).Kernel; !strings.HasPrefix(content, version) || k.Type != kernel.Laplace || k.Delta != delta || k.Gamma != r.Model.Kernel.Gamma {
			t.Errorf("read %+v from %.100s", k, content)
		}
		for _, edit := range [][3]string{{version, "", "needs alsvm_format"}, {line, "", "lacks delta"}, {line, "delta -1\n", "delta is -1"}} {
			if _, err := models.Read(strings.NewReader(strings.Replace(content, edit[0], edit[1], 1))); err == nil || !strings.Contains(err.Error(), edit[2]) {
				t.Errorf("%q: %v", edit, err)
			}
		}
	}
}
