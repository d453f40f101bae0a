package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

const verifyHelp = `Checks in float64 that MODEL, from any trainer, is optimal for its training DATA.
Give the flags that it was trained with: a model does not record -c, -n, -p, -w or -e.
Its type and kernel are its own. The exit code is 3 if the model misses the tolerance.`

func verify(ctx context.Context, arguments []string) error {
	var o problemOptions
	f := newFlags("verify", "DATA MODEL", verifyHelp)
	if err := o.parse(f, arguments); err != nil {
		return err
	}
	if err := checkFiles(ctx, standard, o.data, o.model, o.weights); err != nil {
		return err
	}
	model, err := readInput(o.model, models.Read)
	if err != nil {
		return err
	}
	o.forModel(model.Schema)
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
	if !o.quiet || o.json {
		err = printReport(os.Stdout, o.json, report, report.line())
	}
	switch {
	case err != nil || v.Converged:
		return err
	case !v.Feasible:
		return unfinished{fmt.Errorf("the coefficients miss their bounds or sums by %.2g times the bound; give the -c, -n and weights that the model was trained with", v.Infeasibility)}
	}
	return unfinished{errors.New("the model is not optimal to the tolerance, for this data and these flags")}
}
