// Command gen writes the amd64 assembly of package simd. Run it with
// "go generate ./internal/simd".
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	for _, vectorBytes := range []int{64, 32} {
		for _, elementBytes := range []int{4, 8} {
			t := target{vectorBytes: vectorBytes, elementBytes: elementBytes}
			t.denseDots()
			t.sparseDots()
			t.finish()
			t.combine()
			t.centre()
			if !t.avx512() {
				t.transpose()
			}
		}
		t := target{vectorBytes: vectorBytes, elementBytes: 8}
		t.advance()
		t.measure()
		t.substitute()
		if !t.avx512() {
			t.addProducts()
			t.addDots()
			t.markBelow()
			t.extremes()
			t.narrow()
			t.addWidened()
		}
		target{vectorBytes: vectorBytes, elementBytes: 4}.peak()
	}
	target{vectorBytes: 32, elementBytes: 4}.symmetricProduct()
	integers := target{vectorBytes: 32, elementBytes: 4}
	integers.decays()
	integers.gridDistances()
	build.Generate()
}
