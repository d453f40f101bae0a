package svm_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// TestOddCasesAgainstLIBSVM runs as many cases as ALSVM_CASES says. With -v it lists those in which LIBSVM is clearly faster.
func TestOddCasesAgainstLIBSVM(t *testing.T) {
	program, folder := testenv.Need(t, "svm-train"), t.TempDir()
	const noticeable = 50 * time.Millisecond
	cases, timeout := 40, 100*time.Millisecond
	if testenv.Long() {
		cases = 300
	}
	if asked, err := strconv.Atoi(os.Getenv("ALSVM_CASES")); err == nil {
		cases, timeout = asked, 500*time.Millisecond
	}
	for seed := range cases {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			c := drawOddCase(uint64(seed))
			c.settings.AsLIBSVM = true // LIBSVM refuses no model as noise
			theirs, theirTime := c.trainWithLIBSVM(t, program, folder, timeout)
			start := time.Now()
			ours, err := svm.Train(t.Context(), c.set, c.settings)
			took := time.Since(start)
			if theirTime >= timeout && took > theirTime && testing.Verbose() {
				_, theirTime = c.trainWithLIBSVM(t, program, folder, took)
			}
			if took > theirTime+noticeable {
				note := ""
				if err == nil && ours.Violation < c.settings.Tolerance/10 { // as with tiny targets, where LIBSVM stops before its first step
					finer := c
					finer.settings.Tolerance = ours.Violation
					_, finerTime := finer.trainWithLIBSVM(t, program, folder, 10*took)
					note = fmt.Sprintf(", or %v to our violation of %.2g", finerTime, ours.Violation)
				}
				t.Logf("slower: %v against %v%s: %v", took, theirTime, note, c)
			}
			c.compare(t, ours, err, theirs)
		})
	}
}

// trainWithLIBSVM returns no model if LIBSVM refuses the case, saves numbers that are not finite, or takes longer than the timeout.
func (c oddCase) trainWithLIBSVM(t *testing.T, program, folder string, timeout time.Duration) (*models.Model, time.Duration) {
	var content bytes.Buffer
	dataPath, modelPath := filepath.Join(folder, "data"), filepath.Join(folder, "model")
	if err := c.set.Write(&content); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(dataPath, content.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), timeout)
	defer cancel()
	start := time.Now()
	err := exec.CommandContext(ctx, program, append(c.flags(), "-q", dataPath, modelPath)...).Run()
	took := time.Since(start)
	if err != nil {
		return nil, took
	}
	model, _ := models.Load(modelPath)
	return model, took
}

func (c oddCase) compare(t *testing.T, ours *svm.Result, failure error, theirs *models.Model) {
	var theirCheck *svm.Verification
	if theirs != nil {
		theirCheck, _ = svm.Verify(t.Context(), c.set, theirs, c.settings) // it refuses a kernel that overflows
	}
	theirsHolds := theirCheck != nil && theirCheck.Converged && c.holdsWhenRounded(t, theirs)
	if failure != nil {
		if theirsHolds && !c.isNoise(theirs) && !c.isBeyondLimit() {
			t.Errorf("refused: LIBSVM solves it, but: %v: %v", failure, c)
		}
		return
	}
	check := mustVerify(t, c.set, ours.Model, c.settings)
	switch {
	case ours.Status == qp.Solved && !check.Converged:
		t.Errorf("rejected: train certifies %+v, and verify finds %+v: %v", ours.Certificate, check, c)
	case ours.Status != qp.Solved && theirsHolds:
		t.Errorf("unsolved: %v at %g, where LIBSVM reaches %g, verify %g: %v", ours.Status, ours.Violation, theirCheck.Violation, check.Violation, c)
	case ours.Status != qp.Solved && !hasWarning(ours.Warnings, "float64") && (c.isConvex() || !hasWarning(ours.Warnings, "negative margin")):
		t.Errorf("unexplained: %v at %g, with the warnings %q: %v", ours.Status, ours.Violation, ours.Warnings, c)
	case ours.Status == qp.Solved && math.Abs(ours.Objective-check.Objective) > ours.ObjectiveError+check.ObjectiveError:
		t.Errorf("digits: train's objective is %v ± %g, and verify's %v ± %g: %v", ours.Objective, ours.ObjectiveError, check.Objective, check.ObjectiveError, c)
	}
	if theirCheck == nil || !theirCheck.Feasible || !c.isConvex() || ours.Status != qp.Solved {
		return
	}
	// Both stop at the tolerance, so either may lead by a little, but never by more than the other's gap.
	our, their := c.dualOptimum(ours.Model, check), c.dualOptimum(theirs, theirCheck)
	scale := math.Abs(their.Objective)
	if c.settings.Type == models.NuSVC || c.settings.Type == models.OneClass { // whose optimum can be 0
		scale += math.Pow(min(c.settings.Nu*float64(len(c.set.Rows)), 1), 2) * c.settings.Tolerance / 10
	}
	allowed := min(our.Gap, 10*c.settings.Tolerance*scale) + our.ObjectiveError + their.ObjectiveError
	if our.Objective-their.Objective > allowed {
		t.Errorf("worse: our objective is %+v, and LIBSVM's %+v: %v", our, their, c)
	}
}

// holdsWhenRounded tells a solution from a model whose huge terms happen to cancel in the very digits that were saved.
func (c oddCase) holdsWhenRounded(t *testing.T, m *models.Model) bool {
	random := rand.New(rand.NewPCG(0, 0))
	for range 4 {
		rounded := m.Plain()
		rounded.Coefficients = nil
		for _, coefficients := range m.Coefficients {
			rounded.Coefficients = append(rounded.Coefficients, floats.ScaleTo(slices.Clone(coefficients), 1+0x1p-51*random.NormFloat64(), coefficients))
		}
		if !mustVerify(t, c.set, rounded, c.settings).Converged {
			return false
		}
	}
	return true
}

// isBeyondLimit reports whether a kernel value is above the largest that the manual allows.
func (c oddCase) isBeyondLimit() bool {
	k := kernel.Kernel{Type: c.settings.Kernel, Degree: c.settings.Degree, Gamma: c.settings.Gamma, Coef0: math.Abs(c.settings.Coef0)}
	return slices.ContainsFunc(c.set.Rows, func(x data.Row) bool { return k.Eval(x, x) > 1e140 })
}

// isNoise reports whether a ν-SVC model has been divided by a margin that is only rounding, or far below the tolerance.
func (c oddCase) isNoise(m *models.Model) bool {
	return m.Type == models.NuSVC && len(m.Labels) == 2 && c.marginOf(m) < c.settings.Tolerance
}

func (c oddCase) marginOf(m *models.Model) float64 {
	size := 0.0
	for _, coefficients := range m.Coefficients {
		size += math.Abs(coefficients[0])
	}
	return c.settings.Nu * float64(len(c.set.Rows)) / size
}

// dualOptimum undoes the scaling of a ν-SVC model by its margin. Several pairs have a margin each, and give no one figure.
func (c oddCase) dualOptimum(m *models.Model, check *svm.Verification) svm.Certificate {
	if m.Type.IsRegressor() { // coefficients that miss their sum can undercut the optimum
		sum := 0.0
		for _, coefficients := range m.Coefficients {
			sum += coefficients[0]
		}
		check.ObjectiveError += math.Abs(sum) * (math.Abs(m.Rho[0]) + floats.Norm(c.set.Labels, math.Inf(1)))
	}
	if m.Type != models.NuSVC {
		return check.Certificate
	}
	if len(m.Labels) != 2 {
		return svm.Certificate{}
	}
	factor := math.Pow(c.marginOf(m), 2)
	return svm.Certificate{Objective: factor * check.Objective, ObjectiveError: factor * check.ObjectiveError, Gap: factor * check.Gap}
}
