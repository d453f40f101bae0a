package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/qp"
)

// benchLibrary measures what only the library offers: operators and warm starts.
func benchLibrary(workshop, []string) error {
	printHeader("variables", "status", "FPGM steps", "s", "peak heap MB", "bytes a variable")
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		if err := benchMatrixFree(n); err != nil {
			return err
		}
	}
	fmt.Println()
	return benchControl()
}

// benchMatrixFree smooths a signal within [0, 1], at a given mean.
func benchMatrixFree(n int) error {
	const smoothing = 10
	p := qp.Problem{
		Q: qp.Operator{Rows: n, Columns: n, Mul: func(dst, x []float64) {
			for i, value := range x {
				dst[i] = value + smoothing*(2*value-x[max(i-1, 0)]-x[min(i+1, n-1)])
			}
		}},
		A: qp.Operator{
			Rows: 1, Columns: n,
			Mul: func(dst, x []float64) { dst[0] = floats.Sum(x) }, MulTransposed: func(dst, y []float64) { floats.AddConst(y[0], dst) },
		},
		RowLower: []float64{0.3 * float64(n)}, RowUpper: []float64{0.3 * float64(n)},
		Linear: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n),
	}
	for i := range p.Linear {
		p.Linear[i] = -math.Sin(float64(i)/50) - math.Sin(float64(i)*float64(i))
	}
	runtime.GC()
	var memory runtime.MemStats
	peak, start := 0.0, time.Now()
	r, err := qp.Solve(context.Background(), p, qp.Settings{Inner: qp.FPGM, Progress: func(qp.Progress) {
		runtime.ReadMemStats(&memory)
		peak = max(peak, float64(memory.HeapAlloc))
	}})
	if err == nil {
		printRow(fmt.Sprint(n), r.Status.String(), fmt.Sprint(r.Steps), fmt.Sprintf("%.2f", time.Since(start).Seconds()),
			fmt.Sprintf("%.0f", peak/(1<<20)), fmt.Sprintf("%.0f", peak/float64(n)))
	}
	return err
}

// controlProblem steers a double integrator to rest with bounded force and speed. Each
// stage has a position, a speed and a force, and the first two rows hold the present state.
func controlProblem(horizon int) qp.Problem {
	const dt = 0.1
	q, a := qp.NewSparse(3*horizon, 3*horizon), qp.NewSparse(2*horizon, 3*horizon)
	p := qp.Problem{Q: q, A: a, RowLower: make([]float64, 2*horizon)}
	for t := range horizon {
		for i, weight := range []float64{10, 1, 0.1} {
			q.Add(3*t+i, 3*t+i, weight)
		}
		p.Lower, p.Upper = append(p.Lower, math.Inf(-1), -1.5, -1), append(p.Upper, math.Inf(1), 1.5, 1)
		for i := range 2 {
			a.Add(2*t+i, 3*t+i, 1)
			if t > 0 {
				a.Add(2*t+i, 3*(t-1)+i, -1)
				a.Add(2*t+i, 3*(t-1)+i+1, -dt)
			}
		}
	}
	p.RowLower[0] = 5
	p.RowUpper = p.RowLower
	return p
}

// benchControl runs a closed loop, and solves each of its problems both warm and cold.
func benchControl() error {
	const horizon, ticks, laps = 30, 60, 20
	var seconds [2]float64
	for range laps {
		p := controlProblem(horizon)
		solver, err := qp.NewSolver(p, qp.Settings{})
		for tick := 0; tick <= ticks && err == nil; tick++ {
			var r *qp.Result
			for i, solve := range []func() (*qp.Result, error){
				func() (*qp.Result, error) { return qp.Solve(context.Background(), p, qp.Settings{}) },
				func() (*qp.Result, error) { return solver.Solve(context.Background()) },
			} {
				start := time.Now()
				r, err = solve()
				if err != nil {
					return err
				} else if r.Status != qp.Solved {
					return fmt.Errorf("control step %d: %v", tick, r.Status)
				}
				if tick > 0 {
					seconds[i] += time.Since(start).Seconds()
				}
			}
			copy(p.RowLower[:2], r.X[3:5])
			err = solver.SetRowBounds(p.RowLower, p.RowUpper)
		}
		if err != nil {
			return err
		}
	}
	printHeader("horizon", "cold µs", "warm µs", "ratio")
	printRow(fmt.Sprint(horizon), fmt.Sprintf("%.0f", seconds[0]/ticks/laps*1e6), fmt.Sprintf("%.0f", seconds[1]/ticks/laps*1e6), fmt.Sprintf("%.1f", seconds[0]/seconds[1]))
	return nil
}
