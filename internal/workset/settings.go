package workset

import (
	"cmp"
	"context"
	"time"

	"github.com/alfpgm/alsvm/internal/alm"
)

// Settings control a solve. The zero value works.
type Settings struct {
	Tolerance float64      // on the violation; zero means 0.001
	MaxSteps  int          // of the inner solvers in all rounds; zero means 10⁷
	Threads   int          // zero means one for each core
	Progress  func(Result) // called before each round, if not nil
	Inner     Inner

	// Deadline, unless zero, ends the solve with the status TimeLimit. The first round is always made.
	Deadline time.Time
	// MemoryBytes limits the growth of the working set under Newton's method, and
	// the Hessian that factored.Solve may factorise. Zero means 100 MB.
	MemoryBytes int
}

// WithDefaults fills in what is zero.
func (s Settings) WithDefaults() Settings {
	s.Tolerance, s.MaxSteps, s.MemoryBytes = cmp.Or(s.Tolerance, 1e-3), cmp.Or(s.MaxSteps, 10_000_000), cmp.Or(s.MemoryBytes, 100<<20)
	if s.Progress == nil {
		s.Progress = func(Result) {}
	}
	return s
}

// untilDeadline returns a context that ends at the deadline too.
func (s Settings) untilDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.Deadline.IsZero() {
		return ctx, func() {}
	}
	return context.WithDeadline(ctx, s.Deadline)
}

// A Result describes a solve. The solution stays in the problem.
type Result struct {
	Status    alm.Status
	Violation float64
	Rounds    int // working sets solved
	Steps     int // of the inner solvers

	InnerSteps InnerSteps
}

// InnerSteps says how many steps each inner solver took.
type InnerSteps struct {
	FPGM      int
	Newton    int // on working sets
	Factored  int // Newton steps of factored.Solve
	ActiveSet int
}

func (s InnerSteps) total() int { return s.FPGM + s.Newton + s.Factored + s.ActiveSet }

// Plus returns the sum of two counts.
func (s InnerSteps) Plus(other InnerSteps) InnerSteps {
	return InnerSteps{FPGM: s.FPGM + other.FPGM, Newton: s.Newton + other.Newton, Factored: s.Factored + other.Factored, ActiveSet: s.ActiveSet + other.ActiveSet}
}
