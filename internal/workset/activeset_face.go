package workset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A face is an activeSet's free variables. One of each group is its reference, which keeps the sum:
// the others move along eᵢ − e_reference. It holds the Cholesky factor L of the Hessian in those directions.
type face struct {
	hessian    simd.Matrix[float64]
	diagonals  []float64
	group      []int
	references []int32 // by group; −1 where there is none
	members    []int32 // the other variables, in the order of L's rows
	has        []bool  // by variable: it is a member
	factor     vec.Triangle

	column, rates []float64 // by member: L⁻¹ times a column of the Hessian, and a step
}

// referenceSlack bounds a reference's diagonal over a member's, whose entries would otherwise cancel.
const referenceSlack = 1e4

func (f *face) reset(hessian simd.Matrix[float64], group []int, groups int) {
	f.hessian, f.group, f.diagonals = hessian, group, f.diagonals[:0]
	for i := range group {
		f.diagonals = append(f.diagonals, hessian.Values[i*hessian.Stride+i])
	}
	f.references, f.has = append(f.references[:0], make([]int32, groups)...), append(f.has[:0], make([]bool, len(group))...)
	f.forget()
}

// forget empties the face. Its variables stay where they are, and join again as their slopes call for it.
func (f *face) forget() {
	f.members, f.factor.Order = f.members[:0], 0
	clear(f.has)
	for g := range f.references {
		f.references[g] = -1
	}
}

func (f *face) line(i int32) []float64 { return f.hessian.Values[int(i)*f.hessian.Stride:] }

func (f *face) diagonal(i int32) float64 { return math.Abs(f.diagonals[i]) }

// entry is the Hessian's between the directions of i and j.
func (f *face) entry(i, j int32) float64 {
	own, reference, other := f.line(i), f.line(f.references[f.group[i]]), f.references[f.group[j]]
	return (own[j] - own[other]) - (reference[j] - reference[other])
}

// solve sets the rates to −(LLᵀ)⁻¹ times the given entries, and the column to L⁻¹ times them.
func (f *face) solve(entry func(member int32) float64) {
	f.column = f.column[:0]
	for _, i := range f.members {
		f.column = append(f.column, entry(i))
	}
	f.factor.Forward(f.column)
	f.rates = floats.ScaleTo(simd.Resize(f.rates, len(f.column)), -1, f.column)
	f.factor.Backward(f.rates)
}

// conjugate sets the rates that keep the members' slopes while another variable
// rises by 1. It returns the curvature along that step, and its rounding error.
func (f *face) conjugate(entering int32) (curvature, noise float64) {
	f.solve(func(member int32) float64 { return f.entry(entering, member) })
	size := func(i int32) float64 { return f.diagonal(i) + f.diagonal(f.references[f.group[i]]) }
	noise = size(entering)
	for k, i := range f.members {
		noise += f.rates[k] * f.rates[k] * size(i)
	}
	return f.entry(entering, entering) - floats.Dot(f.column, f.column), 0x1p-51 * noise
}

// add makes a member of the variable that conjugate was last given.
func (f *face) add(entering int32, curvature float64) {
	k, group := len(f.members), f.group[entering]
	f.factor.Push(f.column, curvature)
	f.members, f.has[entering] = append(f.members, entering), true
	if reference := f.references[group]; f.diagonal(reference) > referenceSlack*f.diagonal(entering) {
		f.members[k], f.references[group], f.has[entering] = reference, entering, false
		f.factorise()
	}
}

// factorise builds L again. It leaves out any member that adds no curvature.
func (f *face) factorise() {
	candidates := f.members
	f.members, f.factor.Order = f.members[:0], 0
	for _, i := range candidates {
		curvature, noise := f.conjugate(i)
		f.has[i] = curvature > noise
		if f.has[i] {
			f.factor.Push(f.column, curvature)
			f.members = append(f.members, i)
		}
	}
}

// dropBounded takes out the variables that have met a bound.
func (f *face) dropBounded(b *Block) {
	for k := len(f.members) - 1; k >= 0; k-- {
		if !b.free(int(f.members[k])) {
			f.remove(k)
		}
	}
	for g, reference := range f.references {
		if reference >= 0 && !b.free(int(reference)) {
			f.replaceReference(g)
		}
	}
}

func (f *face) replaceReference(group int) {
	first := slices.IndexFunc(f.members, func(i int32) bool { return f.group[i] == group })
	if first < 0 {
		f.references[group] = -1
		return
	}
	shortest := first
	for k, i := range f.members {
		if f.group[i] == group && f.diagonal(i) < f.diagonal(f.members[shortest]) {
			shortest = k
		}
	}
	size := f.diagonal(f.members[shortest])
	if max(f.diagonal(f.members[first]), f.diagonal(f.references[group])) > referenceSlack*size {
		f.references[group], f.has[f.members[shortest]] = f.members[shortest], false
		f.members = slices.Delete(f.members, shortest, shortest+1)
		f.factorise()
		return
	}
	// The new directions are the old ones less the first member's, whose row is the shortest, so L stays triangular.
	for k := first + 1; k < len(f.members); k++ {
		if f.group[f.members[k]] == group {
			floats.Sub(f.factor.Rows[k][:first+1], f.factor.Rows[first])
		}
	}
	f.references[group] = f.members[first]
	f.remove(first)
}

func (f *face) remove(at int) {
	f.has[f.members[at]] = false
	f.members = slices.Delete(f.members, at, at+1)
	f.factor.Remove(at)
}
