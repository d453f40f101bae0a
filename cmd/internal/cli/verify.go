package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/parameter"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

const verifyHelp = `Checks in float64 that MODEL, from any trainer, is optimal for its training DATA.
Give the flags that it was trained with: a model does not record -c, -n, -p, -w, -e or --loss.
Its type, kernel and scaling are its own. A table's linear model has only w, and is held against a fresh training.
The exit code is 3 if the model misses the tolerance.`

func verify(f *flags) action {
	o := new(problemOptions)
	f.addWords("scale", "the `METHOD` that training was given; it changes nothing, since the model has its scaling", namesUpTo(data.ScaleMixed), func(int) {})
	f.addWords("label-scale", "the `SCALE` that training was given; it changes nothing either", namesUpTo(svm.LabelsLog), func(int) {})
	o.addProblemFlags(f)
	return func(ctx context.Context, files []string) error { return o.verify(ctx, f, files) }
}

func (o *problemOptions) verify(ctx context.Context, f *flags, files []string) error {
	if err := o.settle(f, files); err != nil {
		return err
	}
	if err := checkInputs(o.data, o.model, o.weights); err != nil {
		return err
	}
	model, err := readInput(o.model, models.Read)
	if err != nil {
		return err
	}
	o.forModel(model.Schema)
	o.SkipUnlabelled = o.SkipUnlabelled || o.Schema.Tidy
	set, err := o.readSet(nil)
	if err != nil {
		return err
	}
	v, err := svm.Verify(ctx, set, model, o.settings)
	if err != nil {
		return fmt.Errorf("%s: %w", displayName(o.model), err)
	}
	report := struct {
		certificateReport
		Infeasibility figure `json:"infeasibility"`
	}{newCertificateReport(v.Certificate, v.Converged, o.settings.Tolerance), figure(v.Infeasibility)}
	line := report.line()
	if !v.Feasible {
		line = fmt.Sprintf("Not converged: the coefficients are infeasible for these flags, by %.2g times their bound; %s", v.Infeasibility, report.figures())
	}
	if !o.quiet || o.json {
		err = printReport(os.Stdout, o.json, report, line)
	}
	switch {
	case err != nil || v.Converged:
		return err
	case v.Difference == v.Violation:
		return unfinished{fmt.Errorf("the model has only w, whose decision values are up to %.2g from those of a fresh training; give the rows, in their order, and the flags that it was trained with", v.Difference)}
	case !v.Feasible:
		return unfinished{fmt.Errorf("the coefficients miss their bounds or sums by %.2g times the bound; give the -c, -n, --loss and weights that the model was trained with%s", v.Infeasibility, costHint(model, set, o.settings))}
	}
	return unfinished{errors.New("the model is not optimal to the tolerance, for this data and these flags" + costHint(model, set, o.settings))}
}

// costHint names the C that a model seems to have, if another was given. A largest coefficient that recurs is a bound.
func costHint(m *models.Model, set *data.Set, s svm.Settings) string {
	if !parameter.UsedBy(m.Type, m.Kernel.Type).Cost || s.Loss == svm.LossSquared || len(s.ClassWeights) > 0 || s.Balanced || set.Weights != nil {
		return ""
	}
	largest, count := 0.0, 0
	for _, coefficients := range m.Coefficients {
		for _, c := range coefficients {
			if size := math.Abs(c); size > largest {
				largest, count = size, 1
			} else if size == largest {
				count++
			}
		}
	}
	const pairOfVectors, rounding = 2, 1e-6 // two vectors alone are equal without any bound
	if count <= pairOfVectors || largest == 0 || math.Abs(s.Cost/largest-1) < rounding {
		return ""
	}
	return fmt.Sprintf("; its coefficients stop at %.7g, as with -c %.7[1]g", largest)
}
