package qp

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/alfpgm/alsvm/internal/alm"
)

// An Inner is a method for the subproblems of the augmented Lagrangian.
type Inner int

// The inner solvers.
const (
	// Auto starts with FPGM. When its rate predicts more work than factorising
	// would take, Newton takes over, or CG if there is nothing to factorise.
	Auto Inner = iota
	// FPGM is the fast projected gradient method.
	FPGM
	// CG is gradient projection, with conjugate gradients on each face of the box.
	CG
	// Newton is the semismooth Newton method, on an LDLᵀ factor. It runs from a warm start
	// and for the last digits. As a setting, it leaves a cold start to InteriorPoint,
	// and a factor that would not fit in memory to CG.
	Newton
	// InteriorPoint is a primal-dual interior-point method on the same factor. It is only reported, and not a setting.
	InteriorPoint
	// ActiveSet is the dense dual active-set method that Auto tries first on a small problem. It is only reported.
	ActiveSet
)

var innerNames = []string{Auto: "auto", FPGM: "fpgm", CG: "cg", Newton: "newton", InteriorPoint: "interior-point", ActiveSet: "active-set"}

func (i Inner) isFirstOrder() bool { return i < Newton }

func (i Inner) String() string {
	if i < 0 || int(i) >= len(innerNames) {
		return strconv.Itoa(int(i))
	}
	return innerNames[i]
}

// A Rule decides how precisely subproblems are solved, and how the penalty k
// changes. All but Adaptive follow their papers: one k, on the unscaled problem.
type Rule = alm.Rule

// The rules. The letters name fields of [Schedule].
const (
	// Adaptive scales the problem, gives each row its own penalty, and ties the
	// precision to the infeasibility.
	Adaptive = alm.Adaptive
	// Griva solves to a projected gradient of ε/k, then sets ε ← θε and k ← δk.
	// The proximal weight is 1/k.
	Griva = alm.Griva
	// DostalFriedlanderSantos solves until the gradient is at most M times the
	// infeasibility. If that is at most η, then η ← αη, and otherwise k ← βk.
	DostalFriedlanderSantos = alm.DostalFriedlanderSantos
	// DelbosGilbert solves exactly, and raises k in proportion when the
	// infeasibility falls more slowly than the desired rate.
	DelbosGilbert = alm.DelbosGilbert
	// ChicheGilbert watches the change of the infeasibility in its place, which
	// keeps k bounded on an infeasible problem.
	ChicheGilbert = alm.ChicheGilbert
)

// A Schedule holds the parameters of the published rules: Penalty (the first k), Precision (ε or M),
// Decay (θ or α), Growth (δ or β) and Rate (the desired linear rate). Zero means the default.
type Schedule = alm.Schedule

// Settings control a solve. The zero value works.
type Settings struct {
	// Tolerance bounds the primal residual, the dual residual and the gap, all
	// absolute and unscaled. Zero means a tolerance without units: each must be
	// small beside the terms that it sums, and below 10⁻⁶ where rounding allows.
	Tolerance float64
	// RelativeTolerance also lets the gap, and each entry of a residual, pass if it is
	// at most this share of the terms that it sums.
	RelativeTolerance float64
	// RepairConvexity accepts a Q whose least eigenvalue is negative, but within 1% of
	// Q's norm, as in a rounded covariance. Its size is added to Q's diagonal.
	RepairConvexity bool

	TimeLimit time.Duration // for each solve; zero means none
	MaxSteps  int           // of the inner solvers; zero means 10⁷
	// FactorMB is the most memory for a factor. Zero means half of what is available.
	FactorMB float64
	// Threads is the most that share a large factorisation. Zero means one for each core.
	// The result does not depend on it.
	Threads int

	Inner Inner
	// Preconditioner, for CG, sets dst to an approximation of Q⁻¹r. It must be
	// symmetric and positive definite.
	Preconditioner func(dst, r []float64)

	Rule     Rule
	Schedule Schedule

	// These turn off what the published methods lack.
	NoProximal     bool // drop the proximal term, except from the interior-point method, whose factor needs it
	NoRestart      bool // FPGM keeps its momentum throughout a subproblem
	FixedLipschitz bool // FPGM's L is the norm of the Hessian, plus 1%

	Progress func(Progress) // called after each outer step
}

// Progress describes the point after an outer step.
type Progress struct {
	Residuals
	Counts
	Inner     Inner   // the solver that took the step
	Penalty   float64 // the largest k in that step
	Lipschitz float64 // FPGM's L

	// X and Y last until the callback returns.
	X, Y []float64
}

func (s Settings) tolerance() float64 { return cmp.Or(s.Tolerance, 1e-6) }

func (s Settings) validate() error {
	for _, setting := range []struct {
		name        string
		value, most float64
	}{
		{"Tolerance", s.Tolerance, math.MaxFloat64}, {"TimeLimit", float64(s.TimeLimit), math.Inf(1)},
		{"RelativeTolerance", s.RelativeTolerance, 1},
		{"MaxSteps", float64(s.MaxSteps), math.Inf(1)}, {"FactorMB", s.FactorMB, math.Inf(1)},
		{"Threads", float64(s.Threads), math.Inf(1)},
		{"Inner", float64(s.Inner), float64(Newton)}, {"Rule", float64(s.Rule), float64(ChicheGilbert)},
		{"Schedule.Penalty", s.Schedule.Penalty, alm.MaxPenalty}, {"Schedule.Precision", s.Schedule.Precision, math.MaxFloat64},
		{"Schedule.Decay", s.Schedule.Decay, 1}, {"Schedule.Growth", s.Schedule.Growth, alm.MaxPenalty}, {"Schedule.Rate", s.Schedule.Rate, 1},
	} {
		if !(setting.value >= 0 && setting.value <= setting.most) {
			return fmt.Errorf("qp: %s is %v, which is negative or too large", setting.name, setting.value)
		}
	}
	if growth := s.Schedule.Growth; growth != 0 && growth < 1 {
		return fmt.Errorf("qp: Schedule.Growth is %v, but must be at least 1", growth)
	}
	return nil
}

func (s Settings) publishedRule() *alm.PublishedRule {
	return &alm.PublishedRule{Rule: s.Rule, Schedule: s.Schedule, Tolerance: s.tolerance(), NoProximal: s.NoProximal}
}
