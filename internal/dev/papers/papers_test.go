package main

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/qp"
)

// Limits are written as !(x <= limit), which a NaN fails too.

func TestFPGMStaysUnderGrivasBound(t *testing.T) {
	errs, bounds, err := grivaCurves()
	if ratio := largestRatio(errs, bounds); err != nil || len(errs) < 25 || !(ratio <= 1) {
		t.Errorf("%d points reach %v of the bound; %v", len(errs), ratio, err)
	}
}

func TestDostalFriedlanderSantosTables(t *testing.T) {
	plain, err1 := dostalTable(false)
	preconditioned, err2 := dostalTable(true)
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	for i := range 3 {
		for j := range 3 {
			if preconditioned[i][j].Steps > plain[i][j].Steps*2/3 {
				t.Errorf("cell (%d, %d): %d steps with the preconditioner, %d without", i, j, preconditioned[i][j].Steps, plain[i][j].Steps)
			}
			for number, ours := range []table{plain, preconditioned} {
				if c := ours[i][j]; c.OuterSteps > 2*publishedOuter[number][i][j] || c.Steps > 2*publishedCG[number][i][j] {
					t.Errorf("table %d, cell (%d, %d): %+v is over twice the paper's", number+1, i, j, c)
				}
			}
		}
	}
}

func TestRateFallsAsOneOverK(t *testing.T) {
	if _, slope, err := ratesByPenalty(); err != nil || !(math.Abs(slope+1) <= 0.05) {
		t.Errorf("slope %v, %v", slope, err)
	}
	// The rule nears the rate from above; Proposition 5.1 promises any slower one.
	for _, rate := range desiredRates {
		h, err := runTwoSided(qp.Schedule{Penalty: 0.01, Rate: rate})
		if err != nil || !(h.rates[len(h.rates)-1] <= 1.1*rate) || !(h.rates[0] >= rate) {
			t.Errorf("asked for %v, got %v, %v", rate, h.rates, err)
		}
	}
}

func TestChicheGilbertExamples(t *testing.T) {
	const k = 0.1
	bounded, err1 := example32(qp.ChicheGilbert, qp.Schedule{Penalty: k})
	growing, err2 := example32(qp.DelbosGilbert, qp.Schedule{Penalty: k})
	trivial, err3 := example216()
	if err := errors.Join(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	for name, pair := range map[string][2][]float64{
		"first multipliers":  {bounded.multipliers[0], {0, 0}},
		"second multipliers": {bounded.multipliers[1], {2 * k * k / (1 + 2*k), -k * (2 + 2*k) / (1 + 2*k)}},
		"shift":              {bounded.Shift, {-1, 1}},
		"solution":           {bounded.X, {1}},
		"trivial shift":      {trivial.Shift, {-1, -1}},
	} {
		if !floats.EqualApprox(pair[0], pair[1], 1e-9) {
			t.Errorf("%s: %v, want %v", name, pair[0], pair[1])
		}
	}
	lastRise := func(h history) float64 { return h.penalties[len(h.penalties)-1].Y / h.penalties[len(h.penalties)-3].Y }
	if lastRise(bounded) != 1 || !(lastRise(growing) >= 90) {
		t.Errorf("k is %v with their rule, and %v without", bounded.penalties, growing.penalties)
	}
}

func TestMeritIsSquared(t *testing.T) {
	curves, err := polyakCurves()
	if err != nil || len(curves) != 5 {
		t.Fatal(curves, err)
	}
	for _, c := range curves {
		last := c.points[len(c.points)-3:]
		// Where m₊ = C·m², this is 2 whatever C is.
		if order := math.Log(last[2].Y/last[1].Y) / math.Log(last[1].Y/last[0].Y); !(order >= 1.8) || !(last[2].Y <= 1e-6) {
			t.Errorf("%s: order %v from %v", c.name, order, last)
		}
	}
}
