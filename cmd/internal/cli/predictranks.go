package cli

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/models"
)

// predictOnRanks has each rank predict a slice of the rows. Only rank 0 gets a result.
func (p *predictor) predictOnRanks(ctx context.Context, set *data.Set) (*models.Predictions, error) {
	group, rows := cluster.From(ctx), len(set.Rows)
	part := slice(set, rows*group.Rank()/group.Size(), rows*(group.Rank()+1)/group.Size())
	mine, err := p.model.PredictAll(ctx, part.Rows, p.settings)
	if err != nil || group.Size() == 1 {
		return mine, part.Locate(err)
	}
	var joined [3][]float64
	for _, lists := range cluster.Gather(group, [][]float64{mine.Values, entries(mine.Decisions), entries(mine.Probabilities)}, wire.List(wire.Floats)) {
		for i := range joined {
			joined[i] = append(joined[i], lists[i]...)
		}
	}
	if group.Err() != nil || group.Rank() > 0 {
		return nil, group.Err()
	}
	if len(joined[0]) != rows {
		return nil, errors.New(set.Source + " differs among the ranks")
	}
	return &models.Predictions{Values: joined[0], Decisions: withRows(rows, joined[1]), Probabilities: withRows(rows, joined[2])}, nil
}

func entries(m *mat.Dense) []float64 {
	if m == nil {
		return nil
	}
	return m.RawMatrix().Data
}

func withRows(rows int, entries []float64) *mat.Dense {
	if len(entries) == 0 {
		return nil
	}
	return mat.NewDense(rows, len(entries)/rows, entries)
}
