// Package dual solves the dual QP of a support vector machine, without forming its kernel matrix.
//
// method.go chooses the solver, and rounds.go has a round of the usual one. Under those, a gradient keeps Kβ
// up to date for the variables. Where the rows lie on several ranks, all of them make the same calls
// in the same order; sums over the rows are then collective, and ranks*.go has all else that differs.
package dual

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/formulation"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
)

// A Dual is the dual QP of a support vector machine, in signed variables β:
//
//	minimise ½βᵀKβ + pᵀβ  subject to  lower ≤ β ≤ upper,  and one or two fixed sums of β.
//
// Least squares adds a ridge to the diagonal of K: see ridge.go.
//
// Set the exported fields, and then call [Dual.Build], [Dual.Solve] and [Dual.Solution].
type Dual struct {
	// CacheBytes is the memory for stored kernel values, which are kept only for
	// wide rows; class pairs keep as much again in their Gram.
	CacheBytes int
	// MostCacheBytes, if it is more, replaces CacheBytes once the rounds keep computing the same costly values.
	MostCacheBytes int
	// FactorBytes bounds the memory of the Gram's Cholesky factor on this rank. Zero means a quarter of what the machine has.
	FactorBytes int
	// NoShrinking keeps all rows in every round.
	NoShrinking bool
	// Watch, if set, is told all values as [Dual.Solve] starts, and then those of each round. It must not keep the slices.
	Watch func(variables []int, values []float64)

	gradient
	solver    workset.Solver
	selection selection
	handOver  handOver
	cache     cacheWatch
	tolerance float64 // of the last solve
}

// A Sample is the rows that one dual is built from.
type Sample struct {
	Gram *tiles.Gram
	Rows []int // of Gram
	// Targets and Bounds are those of [formulation.Rows]. With bounds of +Inf, a dual that has no solution ends as stalled.
	Targets, Bounds []float64
}

// firstClass counts the positive rows if all others follow them, and if the Gram has more rows. Otherwise it returns 0.
func (s Sample) firstClass() int {
	count := slices.IndexFunc(s.Targets, func(y float64) bool { return y <= 0 })
	if count < 0 || len(s.Rows) >= len(s.Gram.Rows) || floats.Max(s.Targets[count:]) > 0 {
		return 0
	}
	return count
}

// Build makes d the machine's dual on the sample. Building again reuses the memory.
func (d *Dual) Build(s Sample, m formulation.Machine) error {
	for i, row := range s.Rows {
		if !(s.Bounds[i] > 0 && math.Abs(s.Targets[i]) <= math.MaxFloat64) {
			return fmt.Errorf("row %d has the target %v and the bound %v", row, s.Targets[i], s.Bounds[i])
		}
	}
	d.gram, d.peers, d.shrinking.off = s.Gram, s.Gram.Peers, d.NoShrinking
	d.reset(s.Rows, m.Type.Groups(), max(m.Type.Groups(), m.Type.PerRow()))
	d.forget()
	d.request = tiles.Request{Rows: d.row, CacheBytes: d.CacheBytes}
	if m.Type == formulation.CSVC || m.Type == formulation.NuSVC {
		d.request.FirstClass = s.firstClass()
	}
	d.handOver = handOver{gradient: &d.gradient, factorBytes: d.FactorBytes}
	d.cache.reset(&d.gradient, d.MostCacheBytes)
	err := m.Formulate(formulation.Rows{Targets: s.Targets, Bounds: s.Bounds, Peers: d.peers}, d.define)
	if err == nil && m.Type.IsLeastSquares() {
		d.enclose(s.Bounds)
	}
	return err
}

// Variables returns how many the problem has: one or two for each row. Variable v belongs to row v modulo the rows.
func (d *Dual) Variables() int { return len(d.beta) }
