package svm

import (
	"context"
	"fmt"
	"time"

	"github.com/alfpgm/alsvm/qp"
)

// A Method is a way to solve the dual problems. With a convex kernel, all aim at the same optimum.
type Method int

// The methods.
const (
	// MethodAuto starts with FPGM on working sets, and hands over where counted work says that another solver is cheaper.
	MethodAuto Method = iota
	// MethodFPGM stays with FPGM on working sets.
	MethodFPGM
	// MethodNewton solves every working set by Newton's method, unless the kernel is indefinite on it.
	MethodNewton
	// MethodPublished is AL-FPGM on the whole dual, as in Griva's paper. It is slow, and there for comparison.
	MethodPublished
	// MethodFactored is Newton's method on a low-rank factor of the kernel matrix, in time linear in the rows.
	// Working sets follow where the factor is too coarse for the tolerance, or the kernel may be indefinite.
	MethodFactored
)

// A solveFunc takes the workspace's dual from its present values to a solution.
type solveFunc func(ctx context.Context, w *workspace, settings qp.BlockSettings) (qp.BlockResult, error)

var methods = [...]struct {
	name  string
	solve solveFunc
}{
	MethodAuto:      {"auto", onWorkingSets(qp.Auto)},
	MethodFPGM:      {"fpgm", onWorkingSets(qp.FPGM)},
	MethodNewton:    {"newton", onWorkingSets(qp.Newton)},
	MethodPublished: {"published", asPublished},
	MethodFactored:  {"factored", onFactor},
}

func onWorkingSets(inner qp.Inner) solveFunc {
	return func(ctx context.Context, w *workspace, settings qp.BlockSettings) (qp.BlockResult, error) {
		settings.Inner = inner
		return w.dual.Solve(ctx, &w.solver, settings)
	}
}

func asPublished(ctx context.Context, w *workspace, settings qp.BlockSettings) (qp.BlockResult, error) {
	if hasPassed(settings.Deadline) { // one round makes some model, and far sooner
		return w.dual.Solve(ctx, &w.solver, settings)
	}
	return w.dual.SolvePublished(ctx, settings)
}

func onFactor(ctx context.Context, w *workspace, settings qp.BlockSettings) (qp.BlockResult, error) {
	return w.dual.SolveFactored(ctx, &w.solver, settings)
}

func (m Method) known() bool { return m >= 0 && int(m) < len(methods) }

// String returns the method's name, such as "auto".
func (m Method) String() string {
	if !m.known() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methods[m].name
}

// Methods lists all methods.
func Methods() []Method {
	all := make([]Method, len(methods))
	for m := range all {
		all[m] = Method(m)
	}
	return all
}

func hasPassed(deadline time.Time) bool { return !deadline.IsZero() && time.Now().After(deadline) }
