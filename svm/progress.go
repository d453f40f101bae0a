package svm

import (
	"sync"

	"github.com/alfpgm/alsvm/internal/workset"
)

// Progress describes a run that is under way.
type Progress struct {
	Pairs, PairsDone int     // of classes
	Rounds           int     // so far, in the pair that is reporting
	Violation        float64 // in that pair
}

// A reporter passes on the progress of one training, from one goroutine at a time.
type reporter struct {
	mutex  sync.Mutex
	now    Progress
	report func(Progress)
}

func (r *reporter) plan(pairs int) { r.now.Pairs = pairs }

func (r *reporter) round(of workset.Result) {
	r.update(func() { r.now.Rounds, r.now.Violation = of.Rounds, of.Violation })
}

func (r *reporter) finish(pairs int) {
	if pairs > 0 {
		r.update(func() { r.now.PairsDone += pairs })
	}
}

func (r *reporter) update(change func()) {
	if r.report != nil {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		change()
		r.report(r.now)
	}
}

// A progressSum reports several trainings of equal size as one.
type progressSum struct {
	mutex  sync.Mutex
	done   []int
	total  int
	parts  int // that this run has to do
	report func(Progress)
}

func newProgressSum(parts int, report func(Progress)) *progressSum {
	return &progressSum{done: make([]int, parts), report: report}
}

func (s *progressSum) plan(parts int) { s.parts = parts }

func (s *progressSum) part(i int) func(Progress) {
	if s.report == nil {
		return nil
	}
	return func(p Progress) {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.total, s.done[i] = s.total+p.PairsDone-s.done[i], p.PairsDone
		p.Pairs, p.PairsDone = p.Pairs*s.parts, s.total
		s.report(p)
	}
}
