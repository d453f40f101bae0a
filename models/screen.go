package models

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
)

// screenFor returns the float32 screen, if only labels are wanted and enough of them to repay it.
func (m *Model) screenFor(ctx context.Context, p *Predictions) *decision.Screen {
	if m.Type.IsRegressor() || p.Decisions != nil || p.Probabilities != nil || len(p.Values) < 2*decision.ScreenRows {
		return nil
	}
	return m.machine.Screen(ctx)
}

// predictScreened fills values with the labels that the screen is sure of, and predicts the other rows in float64.
func (m *Model) predictScreened(ctx context.Context, screen *decision.Screen, values []float64, rows []data.Row, advance func(rows int)) error {
	labels := m.Labels
	if m.Type == OneClass {
		labels = []float64{1, -1}
	}
	var numbers []int
	var doubtful []data.Row
	for r, class := range m.screenRows(ctx, screen, rows, advance) {
		if class == decision.InDoubt {
			numbers, doubtful = append(numbers, r), append(doubtful, rows[r])
		} else {
			values[r] = labels[class]
		}
	}
	rest := &Predictions{Values: make([]float64, len(doubtful))}
	err := m.predictRows(ctx, rest, doubtful, advance)
	if fault, ok := errors.AsType[*data.RowError](err); ok {
		fault.Row = numbers[fault.Row]
	}
	for i, r := range numbers {
		values[r] = rest.Values[i]
	}
	return err
}

// screenRows returns each row's class, or decision.InDoubt. A row costs about half as much as in
// float64, so it gives up once the rows in doubt are clearly more than half.
func (m *Model) screenRows(ctx context.Context, screen *decision.Screen, rows []data.Row, advance func(rows int)) []int {
	winners := make([]int, len(rows))
	for r := range winners {
		winners[r] = decision.InDoubt
	}
	var lead atomic.Int64 // of the rows settled over those in doubt
	parallel.From(ctx).Ranges(len(rows), decision.ScreenRows, func(from, to int) {
		if ctx.Err() != nil || lead.Load() < -decision.ScreenRows {
			return
		}
		b := m.buffers.Get().(*buffer)
		defer m.buffers.Put(b)
		if scaled, err := b.scale(m.Scaling, rows[from:to]); err == nil { // float64 reports any fault
			screen.Winners(winners[from:to], scaled)
		}
		settled := 0
		for _, class := range winners[from:to] {
			if class != decision.InDoubt {
				settled++
			}
		}
		lead.Add(int64(2*settled - (to - from)))
		advance(settled)
	})
	return winners
}
