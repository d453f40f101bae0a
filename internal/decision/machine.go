package decision

import (
	"context"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/kernel"
)

// Pairs are the terms of a decision value for each pair of classes, as a models.Model holds them.
type Pairs struct {
	Counts       []int       // the vectors of each class
	Coefficients [][]float64 // of each vector, against each other class
	Rho          []float64
}

// PairIndex returns the place of two classes' decision value.
func PairIndex(classes, a, b int) int {
	i, j := min(a, b), max(a, b)
	return i*(2*classes-i-1)/2 + j - i - 1
}

// Weights lists, for each vector, the decision values that use it.
func (p Pairs) Weights() []data.Row {
	nonzeros := 0
	for _, list := range p.Coefficients {
		for _, coefficient := range list {
			if coefficient != 0 {
				nonzeros++
			}
		}
	}
	weights := make([]data.Row, 0, len(p.Coefficients))
	all := data.Row{Indices: make([]int32, 0, nonzeros), Values: make([]float64, 0, nonzeros)}
	for class, count := range p.Counts {
		for range count {
			first := len(all.Indices)
			for other, coefficient := range p.Coefficients[len(weights)] {
				if other >= class {
					other++
				}
				if coefficient != 0 {
					all.Indices, all.Values = append(all.Indices, int32(PairIndex(len(p.Counts), class, other))), append(all.Values, coefficient)
				}
			}
			weights = append(weights, data.Row{Indices: all.Indices[first:], Values: all.Values[first:]})
		}
	}
	return weights
}

// A Machine evaluates a valid model. It makes each form of the vectors when that is first needed, and is safe for concurrent use.
type Machine struct {
	pairs Pairs
	basis *tiles.Basis // nil for a linear machine

	preparing sync.Once
	expansion *tiles.Expansion
	many      *ManyClasses // in its place

	screening sync.Once
	screen    *Screen
}

// NewMachine keeps the vectors and the pairs.
func NewMachine(ctx context.Context, k kernel.Kernel, vectors []data.Row, pairs Pairs) (*Machine, error) {
	basis, err := k.Basis(ctx, vectors)
	if err != nil {
		return nil, err
	}
	m := &Machine{pairs: pairs, basis: basis}
	if hasManyClasses(pairs) {
		m.many = newManyClasses(m.basis, pairs)
	}
	return m, nil
}

// NewLinearMachine takes the w of each decision value wᵀx − rho.
func NewLinearMachine(ctx context.Context, normals []data.Row, pairs Pairs) (*Machine, error) {
	weights := make([]data.Row, len(normals))
	for pair := range weights {
		weights[pair] = data.Row{Indices: []int32{int32(pair)}, Values: []float64{1}}
	}
	basis, err := kernel.Kernel{Type: kernel.Linear}.Basis(ctx, normals)
	if err != nil {
		return nil, err
	}
	return &Machine{pairs: pairs, expansion: basis.Expansion(ctx, weights, len(normals))}, ctx.Err()
}

// Prepare packs the vectors in float64, the first time. It must come before any use but the [Screen].
func (m *Machine) Prepare(ctx context.Context) {
	m.preparing.Do(func() {
		if m.many != nil {
			m.basis.Pack(ctx)
		} else if m.expansion == nil {
			m.expansion = m.basis.Expansion(ctx, m.pairs.Weights(), len(m.pairs.Rho))
		}
	})
}

// ManyClasses returns nil unless the model has that many.
func (m *Machine) ManyClasses() *ManyClasses { return m.many }

// BatchRows returns how many rows to evaluate at once.
func (m *Machine) BatchRows(needsValues bool) int {
	if m.many == nil || needsValues {
		return BatchRows(len(m.pairs.Rho))
	}
	return BatchRows(0)
}

// Values returns the decision values in float64, row by row, in the given memory.
func (m *Machine) Values(memory []float64, rows []data.Row) ([]float64, error) {
	if m.many != nil {
		return m.many.values(memory, rows)
	}
	return Values(memory, m.expansion, m.pairs.Rho, rows)
}
