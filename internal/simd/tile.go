package simd

import "math"

// A Tile is the block of values between some rows and one panel of Width
// columns. Line i belongs to row number Rows[i], and starts at Values[i·Stride].
//
// A panel stores its columns feature by feature: panel[f·Width + j] is feature
// f of column j.
type Tile[T Float] struct {
	Tier   Tier
	Values []T
	Stride int
	Rows   []int32
}

func (t Tile[T]) line(i int) []T { return t.Values[i*t.Stride:][:Width[T]()] }

// assembly returns the assembly for r, if any is to be called, after a bounds check of the last line.
func (t Tile[T]) assembly(r routine) (assembly[T], bool) {
	asm, ok := assemblyFor[T](r, t.Tier)
	if !ok || len(t.Rows) == 0 {
		return asm, false
	}
	t.line(len(t.Rows) - 1)
	return asm, true
}

// DenseDots fills the tile with dot products. Row r is values[r·features:][:features].
func (t Tile[T]) DenseDots(values []T, features int, panel []T) {
	panel = panel[:features*Width[T]()]
	if asm, ok := t.assembly(denseDots); ok {
		asm.denseDots(t, values, features, panel)
		return
	}
	for i, r := range t.Rows {
		row, line := values[int(r)*features:][:features], t.line(i)
		for j := 0; j < len(line); j += 8 {
			var s0, s1, s2, s3, s4, s5, s6, s7 T
			for f, v := range row {
				p := (*[8]T)(panel[f*len(line)+j:])
				s0, s1, s2, s3 = s0+v*p[0], s1+v*p[1], s2+v*p[2], s3+v*p[3]
				s4, s5, s6, s7 = s4+v*p[4], s5+v*p[5], s6+v*p[6], s7+v*p[7]
			}
			*(*[8]T)(line[j:]) = [8]T{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}

// SparseDots fills the tile with dot products. Row r has the features and
// values at positions start[r] up to start[r+1].
func (t Tile[T]) SparseDots(start []int, features []int32, values, panel []T) {
	if asm, ok := t.assembly(sparseDots); ok {
		asm.sparseDots(t, start, features, values, panel)
		return
	}
	for i, r := range t.Rows {
		present, line := features[start[r]:start[r+1]], t.line(i)
		row := values[start[r]:][:len(present)]
		for j := 0; j < len(line); j += 8 {
			var s0, s1, s2, s3, s4, s5, s6, s7 T
			for k, v := range row {
				p := (*[8]T)(panel[int(present[k])*len(line)+j:])
				s0, s1, s2, s3 = s0+v*p[0], s1+v*p[1], s2+v*p[2], s3+v*p[3]
				s4, s5, s6, s7 = s4+v*p[4], s5+v*p[5], s6+v*p[6], s7+v*p[7]
			}
			*(*[8]T)(line[j:]) = [8]T{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}

// A Shape turns a dot product into a kernel value. Below, t is
// Gain·(dot product + row's term + column's term).
type Shape int

// The order is known to the generator.
const (
	Identity Shape = iota // the dot product alone
	Exp2                  // 2^t, for t not far above 0
	Power                 // t^Degree
	Tanh                  // (2^t − 1)/(2^t + 1)
	ExpRoot               // 2^(Delta − √(Delta² − t)), where t above 0 counts as 0
)

// A Function is a Shape with its operands.
type Function[T Float] struct {
	Shape       Shape
	Degree      int
	Gain, Delta T
	RowTerms    []T // by row number
	ColumnTerms []T // by column of the panel
}

// scalars returns f's numbers in the order in which the assembly reads them.
func (f Function[T]) scalars() [3]T { return [3]T{f.Gain, f.Delta, f.Delta * f.Delta} }

// Map applies f to the tile in place.
func (t Tile[T]) Map(f Function[T]) {
	if f.Shape == Identity {
		return
	}
	if asm, ok := t.assembly(finish); ok {
		asm.finish(t, f, nil, nil)
		return
	}
	for i, r := range t.Rows {
		f.apply(t.line(i), r)
	}
}

// Sum adds Σⱼ weights[j]·f(line i, column j) to each sums[i]. It leaves the
// tile's values unspecified, unless f's shape is Identity.
func (t Tile[T]) Sum(f Function[T], weights []T, sums []float64) {
	weights, sums = weights[:Width[T]()], sums[:len(t.Rows)]
	if asm, ok := t.assembly(finish); ok {
		asm.finish(t, f, weights, sums)
		return
	}
	for i, r := range t.Rows {
		line := t.line(i)
		f.apply(line, r)
		var even, odd float64
		for j := 0; j+1 < len(line); j += 2 {
			even += float64(weights[j]) * float64(line[j])
			odd += float64(weights[j+1]) * float64(line[j+1])
		}
		sums[i] += even + odd
	}
}

// Up to so many features, a panel stays in the first-level cache, and rows need not share its loads.
const mostFusedFeatures = 32

// DenseSum is DenseDots and then Sum, with the same bits. It is one loop where that is faster.
func (t Tile[T]) DenseSum(values []T, features int, panel []T, f Function[T], weights []T, sums []float64) {
	asm, ok := t.assembly(denseSum)
	if ok && asm.tier == t.Tier && SizeOf[T]() == 4 && f.Shape == Exp2 && features <= mostFusedFeatures {
		asm.denseSum(t, values, features, panel[:features*Width[T]()], f, weights[:Width[T]()], sums[:len(t.Rows)])
		return
	}
	t.DenseDots(values, features, panel)
	t.Sum(f, weights, sums)
}

func (f Function[T]) apply(line []T, row int32) {
	if f.Shape == Identity {
		return
	}
	rowTerm := f.RowTerms[row]
	if f.Shape == Exp2 {
		exp2Line(line, f.ColumnTerms, rowTerm, f.Gain)
		return
	}
	if f.Shape == ExpRoot {
		expRootLine(line, f.ColumnTerms, rowTerm, f.Gain, f.Delta)
		return
	}
	for j, columnTerm := range f.ColumnTerms[:len(line)] {
		t := float64((line[j] + columnTerm + rowTerm) * f.Gain)
		if f.Shape == Power {
			line[j] = T(IntegerPower(t, f.Degree))
		} else {
			line[j] = T(math.Tanh(t * (math.Ln2 / 2)))
		}
	}
}

// IntegerPower returns base^degree for degree ≥ 0, by repeated squaring.
func IntegerPower(base float64, degree int) float64 {
	result := 1.0
	for ; degree > 0; degree >>= 1 {
		if degree&1 == 1 {
			result *= base
		}
		base *= base
	}
	return result
}
