package main

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

func setFile(t *testing.T, set *data.Set) string {
	t.Helper()
	var lines strings.Builder
	if err := set.Write(&lines); err != nil {
		t.Fatal(err)
	}
	return scratchFile(t, lines.String())
}

// overlappingFile has two classes, labelled −1 and 1, with features mostly in [−1, 1].
func overlappingFile(t *testing.T, rows, features int) string {
	t.Helper()
	set := synthetic.Overlapping(rows, features, 2)
	for i, row := range set.Rows {
		set.Labels[i] = 2*set.Labels[i] - 3
		floats.Scale(0.5, row.Values)
	}
	return setFile(t, set)
}

// A large cost on a kernel of low numerical rank makes the dual ill-conditioned. The options are
// exact in float32. LIBSVM keeps its kernel in float32 and so stops short of these optima.
// Its model still brackets the optimum, between its dual and primal objectives.
func TestIllConditionedProblemsAreSolved(t *testing.T) {
	if testing.Short() {
		t.Skip("trains many hard problems")
	}
	cancer, wine, mixed := testenv.Data("breast-cancer.train"), testenv.Data("wine.train"), overlappingFile(t, 300, 6)
	for name, c := range map[string]struct{ train, flags string }{
		"unscaled, linear":       {cancer, "-t 0 -c 1"},
		"unscaled, nearly flat":  {cancer, "-c 32768 -g 0.000000476837158203125"},
		"overlapping, linear":    {mixed, "-t 0 -c 1024"},
		"overlapping, flat":      {mixed, "-c 131072 -g 0.0009765625"},
		"overlapping, curved":    {mixed, "-c 32768 -g 0.0625"},
		"overlapping, quadratic": {mixed, "-t 1 -d 2 -g 1 -r 1 -c 64"},
		"epsilon-SVR":            {wine, "-s 3 -t 0 -c 512 -p 0.125"},
		"nu-SVR":                 {wine, "-s 4 -c 32768 -g 0.0009765625"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ours, theirs := scratchFile(t, ""), scratchFile(t, "")
			run(t, "alsvm train "+c.flags, c.train, ours)
			expectOptimal(t, c.train, ours, c.flags)
			got := sumOf(t, "objective = ", run(t, "alsvm verify "+c.flags, c.train, ours))

			run(t, "svm-train "+c.flags, c.train, theirs)
			report := run(t, "alsvm verify -e 1e9 "+c.flags, c.train, theirs)
			upper, gap := sumOf(t, "objective = ", report), sumOf(t, "gap = ", report)
			if slack := 1e-6 * math.Abs(upper); !(upper-gap-slack <= got && got <= upper+slack) {
				t.Errorf("objective %v, but LIBSVM's model puts the optimum in [%v, %v]", got, upper-gap, upper)
			}
		})
	}
}
