// Package transcript lists every dual that a call solves, those of its folds too, so that
// svm-train can print LIBSVM's lines for each. It covers the work of this process only.
package transcript

import (
	"context"
	"sync"
)

// A Dual describes one solved problem.
type Dual struct {
	Steps, Vectors, BoundedVectors int
	Objective, Rho                 float64
	Equivalent                     float64 // the sister type's parameter, or NaN
}

// A Training is all that was solved for one model.
type Training struct {
	Pairs   []Dual   // of two classes each, or the only one of another type
	Folds   [][]Dual // by pair: those for probabilities; empty without them
	Vectors int
}

// A Transcript has one training, or one for each fold of a cross-validation.
type Transcript struct {
	mutex     sync.Mutex
	Trainings []Training
}

// Put records a training. Folds may end in any order.
func (t *Transcript) Put(fold int, training Training) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.Trainings = append(t.Trainings, make([]Training, max(fold+1-len(t.Trainings), 0))...)
	t.Trainings[fold] = training
}

type key struct{}

// With returns a context under which training writes to t.
func With(ctx context.Context, t *Transcript) context.Context {
	return context.WithValue(ctx, key{}, t)
}

// From returns the context's transcript, or nil.
func From(ctx context.Context) *Transcript {
	t, _ := ctx.Value(key{}).(*Transcript)
	return t
}
