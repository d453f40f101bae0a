package svm

import (
	"cmp"
	"context"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/transcript"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// solutions keeps the solved pairs of a problem, in the form that the model will have.
// Different batches may be recorded at once.
type solutions struct {
	*problem
	width        int       // the pairs that a row is in
	coefficients []float64 // so many for each row of the set
	summaries    []summary // by batch

	// By pair. All but the first are nil unless they are needed.
	rho         []float64
	parts       []Part
	transcribed transcript.Training
}

// A summary sums up some pairs.
type summary struct {
	Part      // with the last status that is not Solved, or else 0
	untrained int

	lacksMargin, hasNoise bool // in one of the pairs
	noisyPair             pair

	worstStall       stall
	stalledViolation float64 // 0 if no pair has stalled
}

func (s *summary) add(later summary) {
	s.include(later.Certificate)
	s.Status = cmp.Or(later.Status, s.Status)
	s.Rounds, s.Steps, s.InnerSteps = s.Rounds+later.Rounds, s.Steps+later.Steps, s.InnerSteps.Plus(later.InnerSteps)
	s.untrained += later.untrained
	s.lacksMargin = s.lacksMargin || later.lacksMargin
	if !s.hasNoise {
		s.hasNoise, s.noisyPair = later.hasNoise, later.noisyPair
	}
	if later.stalledViolation > s.stalledViolation {
		s.worstStall, s.stalledViolation = later.worstStall, later.stalledViolation
	}
}

func newSolutions(ctx context.Context, p *problem) *solutions {
	count := p.pairs.count
	s := &solutions{problem: p, width: max(len(p.classes.labels)-1, 1), summaries: make([]summary, len(p.batches)), rho: slices.Grow([]float64(nil), count)[:count]}
	if p.pairs.againstRest {
		s.width = count
	}
	memory.Expect(8 * s.width * len(p.set.Rows))
	s.coefficients = make([]float64, s.width*len(p.set.Rows))
	if !p.settings.OmitParts && !p.isFold && count > 0 {
		s.parts = make([]Part, count)
	}
	if transcript.From(ctx) != nil {
		s.transcribed.Pairs, s.transcribed.Folds = make([]transcript.Dual, count), make([][]transcript.Dual, len(p.pairs.shuffled))
	}
	return s
}

// ofRow returns a row's coefficients, one for each other class.
func (s *solutions) ofRow(row int) []float64 {
	return s.coefficients[row*s.width : (row+1)*s.width : (row+1)*s.width]
}

func (s *solutions) record(p pair, f *fit) {
	s.rho[p.number] = f.rho
	for _, c := range f.coefficients {
		s.ofRow(c.row)[p.column(s.classes.ofRow[c.row])] = c.value
	}
	if s.parts != nil {
		s.parts[p.number] = f.Part
	}
	if s.transcribed.Pairs != nil {
		s.transcribed.Pairs[p.number] = f.transcribed()
	}
	own := summary{Part: f.Part, lacksMargin: f.lacksMargin(), hasNoise: f.isNoise(s.settings.Type), noisyPair: p}
	switch {
	case f.Status == qp.Solved:
		own.Status = 0
	case f.Status == qp.Stalled:
		own.worstStall, own.stalledViolation = f.stall, f.Violation
	case f.Status == qp.TimeLimit && f.Vectors == 0:
		own.untrained = 1
	}
	s.summaries[s.batchOf(p.number)].add(own)
}

// total adds the batches in their order, so it does not depend on the threads.
func (s *solutions) total() summary {
	total := summary{Part: Part{Status: qp.Solved}}
	for _, batch := range s.summaries {
		total.add(batch)
	}
	return total
}

// model lays the solutions out as LIBSVM does: vectors class by class, and in file order within a class.
func (s *solutions) model() (m *models.Model, vectorRows []int) {
	m = &models.Model{Type: s.settings.Type, Kernel: s.kernel, Schema: s.set.Schema, Scaling: s.scaling, Labels: s.classes.labels, Rho: s.rho}
	for _, members := range s.pairs.members {
		before := len(vectorRows)
		for _, row := range members {
			if slices.ContainsFunc(s.ofRow(row), func(value float64) bool { return value != 0 }) {
				vectorRows = append(vectorRows, row)
			}
		}
		if m.Type.IsClassifier() {
			m.Counts = append(m.Counts, len(vectorRows)-before)
		}
	}
	m.Vectors, m.Coefficients = make([]data.Row, len(vectorRows)), make([][]float64, len(vectorRows))
	for i, row := range vectorRows {
		m.Vectors[i], m.Coefficients[i] = s.vector(row), s.ofRow(row)
		if 2*len(vectorRows) < len(s.set.Rows) { // the model would keep a table alive that is mostly zeros
			m.Coefficients[i] = slices.Clone(m.Coefficients[i])
		}
	}
	return m, vectorRows
}

// transcribe adds a finished training to the context's transcript, if there is one.
func (s *solutions) transcribe(ctx context.Context, fold int, r *Result) {
	if record := transcript.From(ctx); record != nil {
		s.transcribed.Vectors = r.Vectors
		record.Put(fold, s.transcribed)
	}
}
