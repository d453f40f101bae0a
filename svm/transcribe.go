package svm

import (
	"context"

	"github.com/alfpgm/alsvm/internal/transcript"
)

func (f fit) transcribed() transcript.Dual {
	return transcript.Dual{Steps: f.Steps, Vectors: f.Vectors, BoundedVectors: f.BoundedVectors, Objective: f.Objective, Rho: f.rho, Equivalent: f.Equivalent}
}

// transcribe adds a finished training to the context's transcript, if there is one.
func (t *trainer) transcribe(ctx context.Context, fold int, r *Result) {
	record := transcript.From(ctx)
	if record == nil {
		return
	}
	training := t.ledger.transcribed
	training.Vectors = len(r.Model.Vectors)
	record.Put(fold, training)
}
