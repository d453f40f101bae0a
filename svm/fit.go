package svm

import (
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/migrate"
	"github.com/alfpgm/alsvm/internal/transcript"
)

// A fit is one solved dual.
type fit struct {
	Part
	coefficients []coefficient
	rho          float64
	bounded      int // of the vectors
	// equivalent is the parameter with which the sister type has the same solution:
	// ν for C-SVC with equal costs and for ε-SVR, C for ν-SVC, and ε for ν-SVR. Otherwise it is NaN.
	equivalent float64
	stall      stall
	coarse     float64 // the violation, if that is not small beside the decision values
}

// A coefficient belongs to a row of the data set.
type coefficient struct {
	row   int
	value float64
}

// A stall describes a solve that has ended above the tolerance of its own accord.
type stall struct {
	rounding    float64 // the part of the violation that no solver can take away
	coefficient float64 // the largest
	margin      float64 // of a ν-SVC whose dual was solved
}

// divide scales the decision function.
func (f *fit) divide(by float64) {
	f.rho /= by
	for i := range f.coefficients {
		f.coefficients[i].value /= by
	}
}

func (f *fit) transcribed() transcript.Dual {
	return transcript.Dual{Steps: f.Steps, Vectors: f.Vectors, BoundedVectors: f.bounded, Objective: f.Objective, Rho: f.rho, Equivalent: f.equivalent}
}

// An outcome is a pair's fit. That of a fold has the decision values of the rows held out.
// If the fold is stratified, its coefficients only name those rows.
type outcome struct {
	fit
	values []float64
}

// details lists what only a pair of the model itself needs of its fit. They travel as the outcome's values, in this order.
func (f *fit) details() (counts [4]*int, sizes [5]*float64) {
	s := &f.InnerSteps
	return [...]*int{&s.FPGM, &s.Newton, &s.Factored, &s.ActiveSet}, [...]*float64{&f.ObjectiveError, &f.stall.rounding, &f.stall.coefficient, &f.stall.margin, &f.coarse}
}

func (f *fit) appendDetails(values []float64) []float64 {
	counts, sizes := f.details()
	for _, count := range counts {
		values = append(values, float64(*count))
	}
	for _, size := range sizes {
		values = append(values, *size)
	}
	return values
}

func (o *outcome) unpackDetails() {
	values := migrate.PairDetails(o.values, o.Objective)
	counts, sizes := o.details()
	for i, value := range values[:min(len(values), len(counts)+len(sizes))] {
		if i < len(counts) {
			*counts[i] = int(value)
		} else {
			*sizes[i-len(counts)] = value
		}
	}
}

// fitCode is the form of a fit in checkpoints and between ranks, for a set of so many rows.
func fitCode(rows int) wire.Code[fit] {
	coefficients := wire.List(func(c *wire.Codec, k *coefficient) {
		wire.Int(c, &k.row)
		wire.Float(c, &k.value)
		c.Require(k.row >= 0 && k.row < rows)
	})
	return func(c *wire.Codec, f *fit) {
		wire.Int(c, &f.Status)
		for _, count := range [...]*int{&f.Rounds, &f.Steps, &f.Vectors, &f.bounded} {
			wire.Int(c, count)
		}
		for _, value := range [...]*float64{&f.Violation, &f.Objective, &f.Gap, &f.equivalent, &f.rho} {
			wire.Float(c, value)
		}
		coefficients(c, &f.coefficients)
	}
}

func outcomeCode(rows int) wire.Code[outcome] {
	codeFit := fitCode(rows)
	return func(c *wire.Codec, o *outcome) {
		codeFit(c, &o.fit)
		wire.Floats(c, &o.values)
	}
}
