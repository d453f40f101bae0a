package simd

import "math"

// powers[i] is the bits of 2^(i/64), less i in the place where exp2Line adds it.
var powers = func() (table [64]uint64) {
	for i := range table {
		table[i] = math.Float64bits(math.Exp2(float64(i)/64)) - uint64(i)<<46
	}
	return table
}()

// exp2Line sets each value to 2^t with t = gain·(value + its term + rowTerm), as 2^(k/64)·eʳ with
// |r| ≤ ln 2/128 (Tang, 1989). Results that would be subnormal are 0.
func exp2Line[T Float](line, terms []T, rowTerm, gain T) {
	const rounder = 0x1.8p46 // adding it leaves k in the lowest bits
	single, lowest := SizeOf[T]() == 4, -1022.0
	if single {
		lowest = -126
	}
	for j, term := range terms[:len(line)] {
		t := float64((line[j] + term + rowTerm) * gain)
		if t < lowest {
			line[j] = 0
			continue
		} else if t > 1000 {
			line[j] = T(math.Inf(1))
			continue
		}
		rounded := t + rounder
		k, r := math.Float64bits(rounded), (t-(rounded-rounder))*math.Ln2
		tail := 0.5
		if !single {
			tail += r * (1.0/6 + r*(1.0/24+r*(1.0/120)))
		}
		power := math.Float64frombits(powers[k%64] + k<<46)
		line[j] = T(power + power*(r+r*r*tail))
	}
}

// expRootLine is exp2Line for the shape ExpRoot.
func expRootLine[T Float](line, terms []T, rowTerm, gain, delta T) {
	for j, term := range terms[:len(line)] {
		square := delta*delta - min((line[j]+term+rowTerm)*gain, 0)
		line[j] = delta - T(math.Sqrt(float64(square)))
	}
	var noTerms [64]T // a line of either type
	exp2Line(line, noTerms[:], 0, 1)
}
