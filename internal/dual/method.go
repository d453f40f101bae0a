package dual

import (
	"context"
	"time"

	"github.com/alfpgm/alsvm/internal/workset"
)

// A Method is the user's choice among the solvers. The numbers are those of svm.Method.
type Method int

// The methods.
const (
	Auto Method = iota
	FPGM
	Newton
	Published
	Factored
)

// Solve takes the dual from its present values to a solution.
func (d *Dual) Solve(ctx context.Context, method Method, settings workset.Settings) (workset.Result, error) {
	switch method {
	case FPGM:
		settings.Inner = workset.FPGM
	case Newton:
		settings.Inner = workset.Newton
	case Factored:
		return d.SolveFactored(ctx, &d.solver, settings)
	case Published:
		if settings.Deadline.IsZero() || time.Now().Before(settings.Deadline) { // or else one round makes some model, and far sooner
			return d.SolvePublished(ctx, settings)
		}
	}
	return d.solveOnWorkingSets(ctx, &d.solver, settings)
}
