package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/simd"
)

// Solve minimises p. An infeasible or unbounded problem, a limit and a stall are
// statuses of the result. Bad input and a cancelled context are errors.
func Solve(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if settings.TimeLimit > 0 { // so that it counts the set-up
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, settings.TimeLimit, errTimeLimit)
		defer cancel()
	}
	s, err := newSolver(ctx, p, settings)
	if err != nil {
		return nil, err
	}
	return s.Solve(ctx)
}

// A Solver solves a sequence of problems that share Q and A. It keeps the scaling,
// the ordering and the factor, and starts each solve from the last one's answer.
// It is not safe for concurrent use.
type Solver struct {
	settings Settings
	tier     simd.Tier
	model    *model

	isUsed, isStale bool       // a solve has run under this scaling; or else the data have changed before one has
	scaledFor       [2]float64 // the model's dataSizes when it was scaled
	convex          bool
	convexByRows    bool          // only where the equalities hold
	ridge           float64       // added to Q by RepairConvexity
	feasible        bool          // this solve has found a feasible point
	bounded         bool          // and has searched in vain for a ray
	systems         map[bool]*kkt // by whether Q has entries; nil if there can be none
	next            Inner         // what Auto has settled on
	kept            *driver
	activeSet       *activeSet
	activeSetMisses int       // solves in a row that it has left to the other solvers, which then ended well
	loaders         [2]loader // for Q and A
	start           point
	warm            bool
	paused          *driver // of the last solve, if a limit ended it and the problem is unchanged

	counts    Counts
	lastInner Inner
	shown     point // in the user's units, for Progress
}

// NewSolver checks and copies the problem. Operators are kept, not copied.
func NewSolver(p Problem, settings Settings) (*Solver, error) {
	return newSolver(context.Background(), p, settings)
}

// newSolver cuts the scaling short once the context has ended.
func newSolver(ctx context.Context, p Problem, settings Settings) (*Solver, error) {
	tier, err := simd.Selected()
	err = cmp.Or(err, settings.validate())
	if err != nil {
		return nil, err
	}
	m, err := newModel(ctx, p, settings.Rule == Adaptive)
	if err != nil {
		return nil, err
	}
	if math.IsNaN(p.Constant) || math.IsInf(p.Constant, 0) {
		return nil, fmt.Errorf("qp: Constant is %v", p.Constant)
	}
	if settings.Inner == Newton && !m.stored() {
		return nil, errors.New("qp: Newton needs the entries of Q and A, which an Operator does not give")
	}
	s := &Solver{settings: settings, tier: tier, model: m, systems: map[bool]*kkt{}, next: settings.Inner}
	s.start, s.scaledFor = m.origin(), m.dataSizes()
	return s, nil
}

// pointAt returns x with all multipliers zero.
func (m *model) pointAt(x []float64) *point {
	return &point{x: x, y: make([]float64, m.m), z: make([]float64, m.n)}
}

func (m *model) origin() point { return *m.pointAt(make([]float64, m.n)) }

// SetLinear replaces the problem's Linear. After an error, it and the other setters change nothing.
func (s *Solver) SetLinear(linear []float64) error {
	if err := s.beforeChange(); err != nil {
		return err
	}
	s.isStale = !s.isUsed
	return s.model.setLinear(linear)
}

// SetBounds replaces the problem's Lower and Upper.
func (s *Solver) SetBounds(lower, upper []float64) error {
	if err := s.beforeChange(); err != nil {
		return err
	}
	s.isStale = !s.isUsed
	return s.model.setBounds(lower, upper)
}

// SetRowBounds replaces the problem's RowLower and RowUpper.
func (s *Solver) SetRowBounds(lower, upper []float64) error {
	if err := s.beforeChange(); err != nil {
		return err
	}
	s.convex = s.convex && !s.convexByRows
	s.isStale = !s.isUsed
	return s.model.setRowBounds(lower, upper)
}

// SetStart has the next solve start from a guess at X and Y. Either may be nil, for zeros.
func (s *Solver) SetStart(x, y []float64) error {
	if err := s.beforeChange(); err != nil {
		return err
	}
	m := s.model
	if err := cmp.Or(checkVector("", "x", x, m.n, false), checkVector("", "y", y, m.m, false)); err != nil {
		return err
	}
	copyOr(s.start.x, x, 0)
	copyOr(s.start.y, y, 0)
	clear(s.start.z)
	m.scale(&s.start, &s.start)
	s.warm = true
	return nil
}

var errTimeLimit = errors.New("time limit")

// Solve minimises the present problem, as the function [Solve] does.
func (s *Solver) Solve(ctx context.Context) (*Result, error) {
	result := new(Result)
	if err := s.SolveInto(ctx, result); err != nil {
		return nil, err
	}
	return result, nil
}

// SolveInto is [Solver.Solve] into a result whose memory it reuses. A control loop that keeps one
// result, and sets no TimeLimit, allocates nothing for as long as the warm start solves each problem.
func (s *Solver) SolveInto(ctx context.Context, result *Result) error {
	if err := cmp.Or(s.check(), argument.NotNil("context", ctx)); err != nil {
		return err
	}
	if result == nil {
		return errors.New("qp: the result is nil")
	}
	if s.settings.TimeLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, s.settings.TimeLimit, errTimeLimit)
		defer cancel()
	}
	if s.isStale {
		if err := s.rebuild(nil, nil); err != nil {
			return err
		}
	}
	s.counts = Counts{}
	answer, err := s.answerSoonest(ctx)
	s.isUsed = true
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) && errors.Is(context.Cause(ctx), errTimeLimit) {
		answer.status, err = TimeLimit, nil
	}
	if err != nil {
		return err
	}
	if answer.status >= Stalled && answer.shift == nil && s.accepts(answer.point) {
		answer.status, s.paused = Solved, nil
	}
	s.fill(result, answer)
	s.warm = answer.status == Solved || answer.status > Stalled && answer.shift == nil
	if s.warm {
		s.start.copyFrom(answer.point)
	} else {
		s.start = s.model.origin()
	}
	return nil
}

func (m *model) scale(dst, p *point) {
	dst.copyFrom(p)
	floats.Div(dst.x, m.columnScale)
	floats.Div(dst.y, m.rowScale)
	floats.Scale(m.costScale, dst.y)
	floats.Mul(dst.z, m.columnScale)
	floats.Scale(m.costScale, dst.z)
}

func (m *model) unscale(dst, p *point) {
	dst.copyFrom(p)
	floats.Mul(dst.x, m.columnScale)
	floats.Mul(dst.y, m.rowScale)
	floats.Scale(1/m.costScale, dst.y)
	floats.Div(dst.z, m.columnScale)
	floats.Scale(1/m.costScale, dst.z)
}

func (s *Solver) report(d *driver) {
	if s.settings.Progress == nil {
		return
	}
	s.model.unscale(&s.shown, &d.current)
	p := Progress{Residuals: s.shown.Residuals, Counts: s.counts, Inner: d.inner, Penalty: vec.Peak(d.core.Penalty), X: s.shown.x, Y: s.shown.y}
	p.OuterSteps, p.Steps = p.OuterSteps+d.core.OuterSteps, p.Steps+d.core.InnerSteps
	if f, ok := d.running.(*modelFPGM); ok {
		p.Lipschitz = f.Lipschitz
	}
	s.settings.Progress(p)
}

func (s *Solver) maxSteps() int { return cmp.Or(s.settings.MaxSteps, 10_000_000) }

func (s *Solver) factorBytes() float64 {
	if s.settings.FactorMB > 0 {
		return s.settings.FactorMB * (1 << 20)
	}
	return memory.Available() / 2
}

func (s *Solver) check() error {
	if s == nil || s.model == nil {
		return errors.New("qp: a Solver must come from NewSolver")
	}
	return nil
}

// beforeChange gives up the run that a limit has cut short. The next solve starts from its best point.
func (s *Solver) beforeChange() error {
	err := s.check()
	if err == nil {
		s.paused = nil
	}
	return err
}
