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
)

// PredictSettings control [Model.PredictAll]. The zero value works.
type PredictSettings struct {
	Decisions bool // keep the decision values
	// Probabilities needs a classifier or one-class model that has them. They do not change the label, which
	// is the vote of the class pairs. That need not be the likeliest class, above all under class weights.
	Probabilities bool
	// Likeliest, beside Probabilities, predicts the likeliest class in place of the vote, as LIBSVM does.
	Likeliest bool

	Threads  int            // zero means one for each core
	Progress func(rows int) // told how many rows are done, by one goroutine at a time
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
	winners   []int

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
	m.machine.Prepare(context.Background())
	b := m.buffers.Get().(*buffer)
	defer m.buffers.Put(b)
	var value [1]float64
	b.row[0] = row
	err := m.predict(value[:], b.row[:], b, decisions != nil)
	if err == nil {
		copy(decisions, b.decisions)
	}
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
	if settings.Decisions && len(rows)*width > 0 {
		p.Decisions = mat.NewDense(len(rows), width, nil)
	}
	if settings.Probabilities && (!m.HasProbabilities() || m.Type.IsRegressor()) {
		return nil, errors.New("the model gives no probabilities of classes")
	} else if settings.Probabilities && len(rows) > 0 {
		p.Probabilities = mat.NewDense(len(rows), m.classes(), nil)
	}

	var progress sync.Mutex
	done := 0
	advance := func(rows int) {
		if settings.Progress != nil && rows > 0 {
			progress.Lock()
			defer progress.Unlock()
			done += rows
			settings.Progress(done)
		}
	}
	var err error
	if screen := m.screenFor(ctx, p); screen != nil {
		err = m.predictScreened(ctx, screen, p.Values, rows, advance)
	} else {
		err = m.predictRows(ctx, p, rows, advance)
	}
	if err != nil {
		return nil, err
	}
	if settings.Likeliest && settings.Probabilities && m.Type.IsClassifier() {
		for i := range p.Values {
			p.Values[i] = m.Labels[floats.MaxIdx(p.Probabilities.RawRowView(i))]
		}
	}
	return p, nil
}

// predictRows fills p in float64, and tells advance of the rows that it has done.
func (m *Model) predictRows(ctx context.Context, p *Predictions, rows []data.Row, advance func(rows int)) error {
	if len(rows) == 0 {
		return ctx.Err()
	}
	m.machine.Prepare(ctx)
	pool, width, needsDecisions := parallel.From(ctx), len(m.Rho), p.Decisions != nil || p.Probabilities != nil
	const group = 12 // rows, which the dense tiles take six at a time
	batch := min(m.machine.BatchRows(needsDecisions), (len(rows)/pool.Threads()/group+1)*group)
	faults := make([]error, len(rows)/batch+1)
	pool.Ranges(len(rows), batch, func(from, to int) {
		if ctx.Err() != nil {
			return
		}
		b := m.buffers.Get().(*buffer)
		defer m.buffers.Put(b)
		if err := m.predict(p.Values[from:to], rows[from:to], b, needsDecisions); err != nil {
			faults[from/batch] = decision.InBatch(from, m.firstFault(rows[from:to], b, err))
			return
		}
		if p.Decisions != nil {
			copy(p.Decisions.RawMatrix().Data[from*width:], b.decisions)
		}
		for i := from; i < to && p.Probabilities != nil; i++ {
			m.probabilities(p.Probabilities.RawRowView(i), b.decisions[(i-from)*width:][:width])
		}
		advance(to - from)
	})
	return cmp.Or(ctx.Err(), cmp.Or(faults...))
}

// firstFault looks for an earlier bad row than the one in err: a batch checks all its rows before any can overflow.
func (m *Model) firstFault(rows []data.Row, b *buffer, err error) error {
	if fault, ok := errors.AsType[*data.RowError](err); ok && fault.Row > 0 {
		if earlier := m.predict(make([]float64, fault.Row), rows[:fault.Row], b, false); earlier != nil {
			return m.firstFault(rows, b, earlier)
		}
	}
	return err
}

// ready checks the model and makes its machine, the first time.
func (m *Model) ready(ctx context.Context) error {
	if m == nil {
		return errNoModel
	}
	m.prepare.Do(func() {
		m.buffers.New = func() any { return &buffer{votes: make([]float64, len(m.Labels))} }
		m.invalid = m.validate()
		if m.invalid == nil {
			m.machine, m.invalid = m.newMachine(context.WithoutCancel(ctx))
		}
	})
	return m.invalid
}

// predict fills values in float64. If the decision values are needed, it leaves them in b.
func (m *Model) predict(values []float64, rows []data.Row, b *buffer, needsDecisions bool) error {
	rows, err := b.scale(m.Scaling, rows)
	if err != nil {
		return err
	}
	if many := m.machine.ManyClasses(); many != nil && !needsDecisions {
		b.winners, err = many.Winners(b.winners, rows)
		for i, class := range b.winners {
			values[i] = m.Labels[class]
		}
		return err
	}
	b.decisions, err = m.machine.Values(b.decisions, rows)
	for i, width := 0, len(m.Rho); i < len(rows) && err == nil; i++ {
		values[i] = m.Target.Label(decision.Prediction(m.Type, m.Labels, b.decisions[i*width:][:width], b.votes))
	}
	return err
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
