package svm

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/transcript"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A ledger keeps what is wanted of the solved pairs, in the form that the model will have.
// Different batches may write to it at once.
type ledger struct {
	width        int       // the classes less one, or 1
	coefficients []float64 // so many for each row of the set
	sole         fit       // if there is only one pair

	// By pair. All but the first are nil unless they are needed.
	rho          []float64
	equivalents  []float64
	probA, probB []float64
	parts        []Part
	transcribed  transcript.Training
}

// A tally sums up some pairs.
type tally struct {
	Certificate
	status        qp.Status // the last that is not Solved, or 0
	rounds, steps int
	innerSteps    workset.InnerSteps
	untrained     int

	// Whether one of the pairs is so.
	isCoarse, lacksMargin, hasNarrowMargin bool

	stalled          bool
	stall            stall // the worst
	stalledViolation float64
}

func (f *fit) tally() tally {
	t := tally{
		Certificate: f.Certificate, rounds: f.Rounds, steps: f.Steps, innerSteps: f.InnerSteps,
		isCoarse: f.Status == qp.Solved && f.coarse > 0, lacksMargin: f.lacksMargin(), hasNarrowMargin: f.hasNarrowMargin(),
		stalled: f.Status == qp.Stalled, stall: f.stall, stalledViolation: f.Violation,
	}
	if f.Status != qp.Solved {
		t.status = f.Status
	}
	if f.Status == qp.TimeLimit && f.Vectors == 0 {
		t.untrained = 1
	}
	return t
}

func (t *tally) add(later tally) {
	t.include(later.Certificate)
	t.rounds, t.steps, t.innerSteps = t.rounds+later.rounds, t.steps+later.steps, t.innerSteps.Plus(later.innerSteps)
	t.untrained += later.untrained
	t.isCoarse = t.isCoarse || later.isCoarse
	t.lacksMargin = t.lacksMargin || later.lacksMargin
	t.hasNarrowMargin = t.hasNarrowMargin || later.hasNarrowMargin
	if later.status != 0 {
		t.status = later.status
	}
	if later.stalled && (!t.stalled || later.stalledViolation > t.stalledViolation) {
		t.stalled, t.stall, t.stalledViolation = true, later.stall, later.stalledViolation
	}
}

// openLedger starts an empty one for the present rows.
func (t *trainer) openLedger(ctx context.Context) {
	l, count := &t.ledger, t.pairs.count
	*l = ledger{width: max(len(t.classes.labels)-1, 1), rho: slices.Grow([]float64(nil), count)[:count]}
	memory.Expect(8 * l.width * len(t.set.Rows))
	l.coefficients = make([]float64, l.width*len(t.set.Rows))
	if t.settings.Type == models.NuSVC {
		l.equivalents = make([]float64, count)
	}
	if t.settings.Probabilities {
		l.probA, l.probB, t.unfinished = make([]float64, count), make([]float64, count), map[int]*pairOutcomes{}
	}
	if !t.settings.OmitParts && !t.isFold && count > 0 {
		l.parts = make([]Part, count)
	}
	if transcript.From(ctx) != nil {
		l.transcribed.Pairs, l.transcribed.Folds = make([]transcript.Dual, count), make([][]transcript.Dual, len(t.pairs.shuffled))
	}
}

// ofRow returns a row's coefficients, one for each other class.
func (l *ledger) ofRow(row int) []float64 {
	return l.coefficients[row*l.width : (row+1)*l.width : (row+1)*l.width]
}

// coefficient returns the place of a row's in one of its class's pairs.
func (t *trainer) coefficient(p pair, row int) *float64 {
	if t.classes.ofRow[row] == p.positive {
		return &t.ledger.ofRow(row)[p.negative-1]
	}
	return &t.ledger.ofRow(row)[p.positive]
}

func (t *trainer) record(b *batch, p pair, f *fit) {
	l := &t.ledger
	b.tally.add(f.tally())
	l.rho[p.number] = f.rho
	for _, c := range f.coefficients {
		*t.coefficient(p, c.row) = c.value
	}
	if l.equivalents != nil {
		l.equivalents[p.number] = f.Equivalent
	}
	if l.parts != nil {
		l.parts[p.number] = f.Part
	}
	if l.transcribed.Pairs != nil {
		l.transcribed.Pairs[p.number] = f.transcribed()
	}
	if t.pairs.count == 1 {
		l.sole = *f
		l.sole.coefficients = nil
	}
}

// appendRecorded lists the coefficients of a pair that are not zero.
func (t *trainer) appendRecorded(list []coefficient, p pair) []coefficient {
	for _, class := range [...]int{p.positive, p.negative} {
		for _, row := range t.pairs.members[class] {
			if value := *t.coefficient(p, row); value != 0 {
				list = append(list, coefficient{row, value})
			}
		}
	}
	return list
}
