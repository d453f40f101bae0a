package svm

import (
	"sync"

	"github.com/alfpgm/alsvm/data"
)

// A sharedFold is a fold's rows under its own transform and scaling. They are fitted once, for all cells of a search.
type sharedFold struct {
	number int
	sets   func() (train, test *data.Set)

	once    sync.Once
	scaling *data.Scaling
	linear  func() *data.Scaling
	scaled  *data.Set
	err     error
}

// scale returns the scaling of the training rows, and the rows under it. Only the first call's set and method count.
func (f *sharedFold) scale(train *data.Set, method data.ScaleMethod, isLinear bool) (*data.Scaling, *data.Set, error) {
	f.once.Do(func() {
		f.scaling, f.scaled = method.Fit(train), train
		f.linear = sync.OnceValue(func() *data.Scaling { return f.scaling.Extrapolating(train) })
		if f.scaling != nil {
			f.scaled, f.err = f.scaling.Apply(train)
		}
	})
	if isLinear {
		return f.linear(), f.scaled, f.err
	}
	return f.scaling, f.scaled, f.err
}

// sharedFolds keeps the latest folds. A search takes them in order, so even leave-one-out needs only a few.
type sharedFolds struct {
	sync.Mutex
	slots [16]*sharedFold
}

func (s *sharedFolds) get(number int, sets func() (train, test *data.Set)) *sharedFold {
	s.Lock()
	defer s.Unlock()
	slot := &s.slots[number%len(s.slots)]
	if *slot == nil || (*slot).number != number {
		*slot = &sharedFold{number: number, sets: sync.OnceValues(sets)}
	}
	return *slot
}
