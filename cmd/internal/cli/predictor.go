package cli

import (
	"context"
	"fmt"
	"runtime"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/models"
)

// A predictor predicts, scores and writes one batch of rows after another.
type predictor struct {
	model    *models.Model
	settings models.PredictSettings
	output   *predictionWriter // may be nil
	line     *statusLine

	scorer *models.Scorer
	schema *data.Schema // names the classes, also those that only the data has
	rows   int
}

func newPredictor(model *models.Model, settings models.PredictSettings, quiet bool) *predictor {
	p := &predictor{model: model, settings: settings, line: newStatusLine(quiet), scorer: model.NewScorer(), schema: model.Schema}
	p.settings.Probabilities = settings.Probabilities && !model.Type.IsRegressor()
	p.settings.Likeliest = speaksLIBSVM && model.Schema == nil && model.Scaling == nil
	p.settings.Progress = func(rows int) {
		p.line.show(func() string { return fmt.Sprintf("%d rows predicted", p.rows+rows) })
	}
	return p
}

func (p *predictor) predict(ctx context.Context, set *data.Set) error {
	if set.Schema != nil && p.schema != nil {
		p.schema = set.Schema
	}
	step := p.rowsAtOnce(ctx)
	for from := 0; from < len(set.Rows); from += step {
		part := slice(set, from, min(from+step, len(set.Rows)))
		predictions, err := p.predictOnRanks(ctx, part)
		if err != nil {
			return err
		}
		if !isFirstRank(ctx) {
			continue
		}
		p.rows += len(part.Rows)
		if p.isScored() {
			err = p.scorer.Add(part.Labels, predictions)
		}
		if err == nil && p.output != nil {
			err = p.output.write(predictions, part.Lines)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rowsAtOnce bounds the decision values that are held: to 4 MB if that gives each thread a batch, and always to 32 MB.
func (p *predictor) rowsAtOnce(ctx context.Context) int {
	const fewValues, mostValues = 1 << 19, 1 << 22
	width := len(p.model.Rho) + 1
	most := max(mostValues/width, 1)
	if !p.settings.Decisions || cluster.From(ctx).Size() > 1 { // ranks must agree, whatever their threads
		return most
	}
	return min(max(fewValues/width, decision.BatchRows(len(p.model.Rho))*runtime.GOMAXPROCS(0)), most)
}

// isScored is false where labels are names and predictions are ±1.
func (p *predictor) isScored() bool {
	return p.model.Type != models.OneClass || p.schema == nil || len(p.schema.Classes) == 0
}

func (p *predictor) report() *scoreReport {
	return newScoreReport(p.model.Type, p.schema, p.rows, p.scorer.Scores())
}

// slice returns some rows of a set that was read from a file.
func slice(set *data.Set, from, to int) *data.Set {
	return &data.Set{Rows: set.Rows[from:to], Labels: set.Labels[from:to], Lines: set.Lines[from:to], Source: set.Source}
}
