package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

const qpHelp = `Solves the convex quadratic or linear program in an MPS, QPS or CPLEX LP file, which
may be packed. An infeasible problem gets the smallest shift of its rows, and an unbounded
one a direction. The exit code is 3 after a limit or a stall, 4 if infeasible and 5 if unbounded.
"-" is standard input.`

type qpOptions struct {
	settings          qp.Settings
	reading           mps.Settings
	multipliers, json bool
}

func solveQP(f *flags) action {
	o := new(qpOptions)
	settings := &o.settings
	inner := choice{names: []string{qp.Auto.String(), qp.FPGM.String(), qp.CG.String(), qp.Newton.String()}}
	f.Var((*positive)(&settings.Tolerance), "eps", "absolute tolerance `E` on both residuals and the gap; without it, the tolerance has no units")
	f.Var((*positive)(&settings.RelativeTolerance), "eps-relative", "also accept a measure that is at most `E` times the terms that it sums")
	f.BoolVar(&settings.RepairConvexity, "repair-convexity", false, "make up for a small negative eigenvalue of Q, on its diagonal")
	f.Var((*duration)(&settings.TimeLimit), "time-limit", "stop after `TIME`, such as 60s or 5m")
	f.Var(&inner, "inner", "inner `SOLVER`: auto, fpgm, cg or newton")
	f.addThreads()
	f.addEncoding(&o.reading.Encoding)
	f.BoolVar(&o.reading.Relax, "relax", false, "treat integer variables as continuous")
	f.BoolVar(&o.multipliers, "multipliers", false, "also list the rows' activities, and the multipliers of rows and bounds")
	f.BoolVar(&o.json, "json", false, "print one JSON object")
	return func(ctx context.Context, files []string) error {
		settings.Inner, settings.Threads = qp.Inner(inner.chosen), f.threads
		return o.run(ctx, files)
	}
}

func (o *qpOptions) run(ctx context.Context, files []string) error {
	file, err := readInput(files[0], func(r io.Reader) (*mps.File, error) { return mps.Read(r, o.reading) })
	if errors.Is(err, mps.ErrInteger) {
		return fmt.Errorf("%w; --relax drops the integrality", err)
	} else if err != nil {
		return err
	}
	for _, warning := range file.Warnings {
		warnf("%s: %w", displayName(files[0]), warning)
	}

	line, settings := newStatusLine(false), o.settings
	if line != nil {
		settings.Progress = func(p qp.Progress) {
			line.show(func() string {
				return fmt.Sprintf("%v step %d: primal %.1e, dual %.1e, gap %.1e", p.Inner, p.Steps, p.Primal, p.Dual, p.Gap)
			})
		}
	}
	start := time.Now()
	result, err := qp.Solve(ctx, file.Problem, settings)
	line.clear()
	if errors.Is(err, qp.ErrNotConvex) && file.Maximise {
		return fmt.Errorf("%s: %w: a maximised objective must be concave (once negated, %s)", displayName(files[0]), qp.ErrNotConvex,
			strings.TrimPrefix(spell(err), "qp: "+qp.ErrNotConvex.Error()+": "))
	} else if err != nil {
		return fmt.Errorf("%s: %w", displayName(files[0]), err)
	}
	report := qpReport{Result: result, file: file, seconds: time.Since(start).Seconds(), multipliers: o.multipliers}
	if file.Maximise {
		result.Objective = 0 - result.Objective
	}
	write := report.writeText
	if o.json {
		write = report.writeJSON
	}
	if err := printOutput(ctx, write); err != nil {
		return err
	}
	return report.conclude(displayName(files[0]))
}
