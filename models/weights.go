package models

import (
	"context"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/kernel"
)

// LinearWeights returns, for each decision value of a model with the linear
// kernel, the w that makes that value wᵀx − rho, where x is the row after any scaling.
func (m *Model) LinearWeights() ([]data.Row, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	if m.Kernel.Type != kernel.Linear {
		return nil, fmt.Errorf("only the linear kernel has a weight for each feature, and this model's is %v", m.Kernel.Type)
	}
	return m.normals(), nil
}

// pairs returns the terms of the decision values. A model without classes has one pair, whose second class is empty.
func (m *Model) pairs() decision.Pairs {
	counts := m.Counts
	if !m.Type.IsClassifier() {
		counts = []int{len(m.Vectors), 0}
	}
	return decision.Pairs{Counts: counts, Coefficients: m.Coefficients, Rho: m.Rho}
}

// newMachine takes the vectors and weights that predict soonest.
func (m *Model) newMachine(ctx context.Context) (*decision.Machine, error) {
	if m.ByClass {
		return decision.NewMachine(ctx, m.Kernel, m.Weights, m.classPairs())
	}
	// A table's model is saved as its normals, and must then give the same bits.
	if m.Kernel.Type == kernel.Linear && (len(m.Rho) < len(m.Vectors) || m.Weights != nil || m.SavesWeights()) {
		// If a normal is not finite, some rows may still have finite values.
		if normals := m.normals(); !slices.ContainsFunc(normals, func(w data.Row) bool { return !allFinite(w.Values) }) {
			return decision.NewLinearMachine(ctx, normals, m.pairs())
		}
	}
	return decision.NewMachine(ctx, m.Kernel, m.Vectors, m.pairs())
}

// normals sums each decision value's weighted vectors, in twice the precision: the terms of a feature
// near 10⁸ cancel by eight digits, and a prediction multiplies what is left by as much again.
func (m *Model) normals() []data.Row {
	if m.Weights != nil && !m.ByClass {
		return m.Weights
	}
	vectors, pairs := m.Vectors, m.pairs()
	if m.ByClass {
		vectors, pairs = m.Weights, m.classPairs()
	}
	type term struct {
		vector int
		weight float64
	}
	terms := make([][]term, len(m.Rho))
	for j, w := range pairs.Weights() {
		for i, output := range w.Indices {
			terms[output] = append(terms[output], term{j, w.Values[i]})
		}
	}
	places, count := placeFeatures(vectors)
	normals, sums, indexOf := make([]data.Row, len(terms)), make([]exactsum.Sum, count), make([]int32, count)
	seen := make([]bool, count)
	for output := range normals {
		w := &normals[output]
		for _, t := range terms[output] {
			vector := vectors[t.vector]
			for i, place := range places[t.vector] {
				sums[place].AddProduct(t.weight, vector.Values[i])
				if !seen[place] {
					seen[place], indexOf[place], w.Indices = true, vector.Indices[i], append(w.Indices, place)
				}
			}
		}
		slices.Sort(w.Indices)
		w.Values = slices.Grow(w.Values, len(w.Indices))
		for i, place := range w.Indices {
			w.Indices[i], w.Values = indexOf[place], append(w.Values, sums[place].Value())
			sums[place], seen[place] = exactsum.Sum{}, false
		}
	}
	return normals
}

// placeFeatures gives each index of the rows a place below count, in their order: itself, unless that would waste memory.
func placeFeatures(rows []data.Row) (places [][]int32, count int) {
	entries, largest := 0, -1
	for _, row := range rows {
		places = append(places, row.Indices)
		if len(row.Indices) > 0 {
			entries, largest = entries+len(row.Indices), max(largest, int(row.Indices[len(row.Indices)-1]))
		}
	}
	if largest/4 < entries { // largest+1 may overflow an int of 32 bits
		return places, largest + 1
	}
	indices := slices.Concat(places...)
	slices.Sort(indices)
	indices = slices.Compact(indices)
	for r, row := range rows {
		places[r] = make([]int32, len(row.Indices))
		for i, index := range row.Indices {
			place, _ := slices.BinarySearch(indices, index)
			places[r][i] = int32(place)
		}
	}
	return places, len(indices)
}
