package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/kernel"
)

// PredictSettings control [Model.PredictAll]. The zero value works.
type PredictSettings struct {
	Decisions bool // keep the decision values
	// Probabilities needs a classifier or one-class model that has them. A
	// classifier then predicts the likeliest class, which the vote need not be.
	Probabilities bool
	Threads       int            // zero means one for each core
	Progress      func(rows int) // told how many rows are done, by one goroutine at a time
}

// Predictions are the result of [Model.PredictAll].
type Predictions struct {
	// Values has one entry for each row: a label, ±1 for one-class, or the regression's value.
	Values []float64
	// Decisions has a row of decision values for each row, if they were asked for and there are any.
	Decisions *mat.Dense
	// Probabilities has a column for each label, or for "normal" and "outlier", if they were asked for.
	Probabilities *mat.Dense
}

// buffer is the memory for one call on a few rows.
type buffer struct {
	row       [1]data.Row
	decisions []float64
	votes     []float64

	scaled   []data.Row
	features data.Row // of all those
}

// Predict returns the label or value for one row.
func (m *Model) Predict(row data.Row) (float64, error) { return m.Decide(nil, row) }

// Decide is [Model.Predict] that also fills decisions, which must be nil or as long as m.Rho.
func (m *Model) Decide(decisions []float64, row data.Row) (float64, error) {
	if err := m.ready(context.Background()); err != nil {
		return 0, err
	}
	if decisions != nil && len(decisions) != len(m.Rho) {
		return 0, fmt.Errorf("room for %d decision values, but the model has %d", len(decisions), len(m.Rho))
	}
	b := m.buffers.Get().(*buffer)
	defer m.buffers.Put(b)
	var value [1]float64
	b.row[0] = row
	err := m.predict(value[:], decisions, b.row[:], b)
	if fault, ok := errors.AsType[*data.RowError](err); ok {
		err = fault.Err
	}
	return value[0], err
}

// PredictAll predicts the rows on all cores. Each result is, to the last bit, what
// [Model.Decide] gives. The first bad row gives a [data.RowError].
func (m *Model) PredictAll(ctx context.Context, rows []data.Row, settings PredictSettings) (*Predictions, error) {
	if err := argument.NotNil("context", ctx); err != nil {
		return nil, err
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	if err := m.ready(ctx); err != nil {
		return nil, err
	}
	p, width := &Predictions{Values: make([]float64, len(rows))}, len(m.Rho)
	var decisions []float64
	if settings.Decisions && len(rows)*width > 0 {
		decisions = make([]float64, len(rows)*width)
		p.Decisions = mat.NewDense(len(rows), width, decisions)
	}

	if settings.Probabilities && (!m.HasProbabilities() || m.Type.IsRegressor()) {
		return nil, errors.New("the model gives no probabilities of classes")
	} else if settings.Probabilities && len(rows) > 0 {
		p.Probabilities = mat.NewDense(len(rows), m.classes(), nil)
	}

	batch := decision.BatchRows(width)
	faults := make([]error, len(rows)/batch+1)
	var progress sync.Mutex
	done := 0
	parallel.From(ctx).Ranges(len(rows), batch, func(from, to int) {
		if ctx.Err() != nil {
			return
		}
		b := m.buffers.Get().(*buffer)
		defer m.buffers.Put(b)
		faults[from/batch] = decision.InBatch(from, m.predict(p.Values[from:to], decisions[min(from*width, len(decisions)):], rows[from:to], b))
		if faults[from/batch] != nil {
			return
		}
		for i := from; i < to && p.Probabilities != nil; i++ {
			row := p.Probabilities.RawRowView(i)
			m.probabilities(row, b.decisions[(i-from)*width:][:width])
			if m.Type.IsClassifier() {
				p.Values[i] = m.Labels[floats.MaxIdx(row)]
			}
		}
		if settings.Progress != nil {
			progress.Lock()
			defer progress.Unlock()
			done += to - from
			settings.Progress(done)
		}
	})
	if err := cmp.Or(ctx.Err(), cmp.Or(faults...)); err != nil {
		return nil, err
	}
	return p, nil
}

// ready packs the support vectors, the first time.
func (m *Model) ready(ctx context.Context) error {
	if m == nil {
		return errNoModel
	}
	m.prepare.Do(func() {
		m.buffers.New = func() any { return &buffer{votes: make([]float64, len(m.Labels))} }
		m.invalid = m.validate()
		if m.invalid == nil {
			vectors, weights := m.terms()
			m.expansion, m.invalid = kernel.NewExpansion(context.WithoutCancel(ctx), m.Kernel, vectors, weights, len(m.Rho))
		}
	})
	return m.invalid
}

func (m *Model) predict(values, decisions []float64, rows []data.Row, b *buffer) error {
	width := len(m.Rho)
	rows, err := b.scale(m.Scaling, rows)
	if err == nil {
		b.decisions, err = decision.Values(b.decisions, m.expansion, m.Rho, rows)
	}
	if err != nil {
		return err
	}
	for i := range rows {
		values[i] = decision.Prediction(m.Type, m.Labels, b.decisions[i*width:][:width], b.votes)
	}
	copy(decisions, b.decisions)
	return nil
}

func (b *buffer) scale(s *data.Scaling, rows []data.Row) ([]data.Row, error) {
	if s == nil {
		return rows, nil
	}
	all := data.Row{Indices: b.features.Indices[:0], Values: b.features.Values[:0]}
	b.scaled = b.scaled[:0]
	for r, row := range rows {
		if err := row.Validate(); err != nil {
			return nil, &data.RowError{Row: r, Err: err}
		}
		first := len(all.Indices)
		all = s.AppendRow(all, row)
		b.scaled = append(b.scaled, data.Row{Indices: all.Indices[first:], Values: all.Values[first:]})
	}
	b.features = all
	return b.scaled, nil
}
