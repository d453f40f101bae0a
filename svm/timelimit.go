package svm

import (
	"math"
	"time"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A pair that begins after the time limit still gets one round, which makes some model of it.
// Among very many pairs those rounds add up to far more than the limit, so they end after a grace.
const (
	manyPairs = 1000
	grace     = 100 * time.Millisecond
)

func hasPassed(deadline time.Time) bool { return !deadline.IsZero() && time.Now().After(deadline) }

func (s Settings) isOverdue(pairs int) bool {
	return pairs > manyPairs && !s.deadline.IsZero() && time.Since(s.deadline) > grace
}

func (p *problem) isOverdue() bool { return p.settings.isOverdue(p.pairs.count) }

// untrained is the fit of a pair whose coefficients are all 0. Every gradient of C-SVC is then ±1, and the
// primal objective is the loss of 2 on each row of the smaller class. For ν-SVC that point is not even feasible.
func (s *solver) untrained() (f fit) {
	positive, negative := s.classBounds()
	f.Status, f.rho, f.equivalent = qp.TimeLimit, constantRho(positive, negative), math.NaN()
	f.Violation, f.Gap = 2, 2*min(positive, negative)
	if s.settings.Type == models.NuSVC {
		f.Violation, f.Gap = math.Inf(1), math.Inf(1)
	}
	return f
}

// checkAllPairsBegun refuses a model in which some pairs would vote without a look at the row.
func (p *problem) checkAllPairsBegun(total summary) error {
	if total.untrained == 0 || p.pairs.count <= manyPairs || p.settings.mayBeRough {
		return nil
	}
	return diag.New("time-limit", "the time limit left %d of %d class pairs untrained; use a longer %v", total.untrained, p.pairs.count, setting.TimeLimit)
}
