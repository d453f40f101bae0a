package models

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/format/sparseline"
	"github.com/alfpgm/alsvm/kernel"
)

// A linear model of a table has the header line "weights pairs" or "weights classes", and no nr_sv.
// Each line after "SV" is then a w, led by its number from 1.

var weightsWords = map[bool]string{false: "pairs", true: "classes"}

// SavesWeights reports whether the model's file has w, and no training rows. So it is for the linear kernel on a table.
func (m *Model) SavesWeights() bool {
	return m != nil && m.Schema != nil && m.Kernel.Type == kernel.Linear
}

// storedRows returns the vectors, or the weights in their place.
func (m *Model) storedRows() []data.Row {
	if m.Weights != nil {
		return m.Weights
	}
	return m.Vectors
}

func (m *Model) validateWeights() error {
	needed := len(m.Rho)
	if m.ByClass {
		needed = len(m.Labels)
	}
	switch {
	case m.Weights == nil && !m.ByClass:
		return nil
	case m.Kernel.Type != kernel.Linear || len(m.Vectors)+len(m.Counts) > 0 || m.ByClass && !m.Type.IsClassifier():
		return errors.New("weights need the linear kernel and no support vectors, and those by class need a classifier")
	case len(m.Weights) != needed:
		return fmt.Errorf("%d lists of weights, but the %s need %d", len(m.Weights), weightsWords[m.ByClass], needed)
	}
	for i, w := range m.Weights {
		if err := w.Validate(); err != nil {
			return fmt.Errorf("list %d of the weights: %w", i+1, err)
		}
	}
	return nil
}

func (m *Model) writeWeights(w io.Writer) error {
	stored := m.Plain()
	stored.Schema, stored.Scaling, stored.Rho, stored.Target = m.Schema, m.Scaling, m.Rho, m.Target
	if m.Weights == nil {
		stored.Weights, stored.Counts, stored.Vectors, stored.Coefficients = m.normals(), nil, nil, nil
	}
	if err := stored.validateWeights(); err != nil { // a sum may overflow
		return err
	}
	if err := stored.writeHeader(w, stored.allExtraLines(nil), len(stored.Weights), nil); err != nil {
		return err
	}
	return sparseline.Write(w, len(stored.Weights), func(i int) sparseline.Record {
		return sparseline.Record{Leading: []float64{float64(i + 1)}, Indices: stored.Weights[i].Indices, Values: stored.Weights[i].Values}
	})
}

func (h *header) setWeights(v *values) {
	word := v.word()
	h.model.Weights, h.model.ByClass = []data.Row{}, word == weightsWords[true]
	if word != weightsWords[h.model.ByClass] {
		v.fail(errors.New(`the value must be "pairs" or "classes"`))
	}
}

// takeWeights moves the lines that were read as vectors to their place.
func (m *Model) takeWeights() error {
	for i, leading := range m.Coefficients {
		if leading[0] != float64(i+1) {
			return fmt.Errorf("list %d of the weights below has the number %v", i+1, leading[0])
		}
	}
	m.Weights, m.Vectors, m.Coefficients = append(m.Weights, m.Vectors...), nil, nil
	return m.validateWeights()
}

// classPairs takes each class's w for its one vector, with the coefficient 1 against a later class and −1 against an earlier.
func (m *Model) classPairs() decision.Pairs {
	k := len(m.Labels)
	signs := slices.Concat(slices.Repeat([]float64{-1}, k-1), slices.Repeat([]float64{1}, k-1))
	p := decision.Pairs{Counts: slices.Repeat([]int{1}, k), Rho: m.Rho}
	for class := range k {
		p.Coefficients = append(p.Coefficients, signs[k-1-class:][:k-1])
	}
	return p
}

// asVectors returns the model with its weights as support vectors, which LIBSVM needs. A pair's w belongs to its first class.
func (m *Model) asVectors() (*Model, error) {
	const mostCoefficients = 1 << 26
	v, k := m.Plain(), m.classes()
	v.Scaling, v.Vectors, v.Weights, v.ByClass = m.Scaling, m.Weights, nil, false
	if m.ByClass {
		p := m.classPairs()
		v.Counts, v.Coefficients = p.Counts, p.Coefficients
		return v, nil
	}
	if len(m.Weights) > mostCoefficients/k {
		return nil, fmt.Errorf("the weights of %d classes are too many for LIBSVM's format", k)
	}
	unit := make([]float64, 2*k-1)
	unit[k-1] = 1
	for class := range k {
		for column := class; column < k-1; column++ {
			v.Coefficients = append(v.Coefficients, unit[k-1-column:][:k-1])
		}
		if m.Type.IsClassifier() {
			v.Counts = append(v.Counts, k-1-class)
		}
	}
	return v, nil
}
