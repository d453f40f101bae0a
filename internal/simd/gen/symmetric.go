package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// bandRows rows of a symmetric matrix end at the same column. Of those, symmetricRows are read side by side.
const bandRows, symmetricRows = 16, 4

// symmetricProduct uses each entry left of a band's diagonal square twice: in its row's sum, and in its column's.
func (t target) symmetricProduct() {
	t.function("symmetricProduct", "(sums, x, matrix *float32, stride, from, to int)")
	sums, x, row := argument("sums"), argument("x"), argument("from")
	const dots, factors, first = 0, symmetricRows, 2 * symmetricRows
	countUp("rows", row, inFrame("to"), symmetricRows, func() {
		address := make([]reg.Register, symmetricRows)
		for r := range address {
			address[r] = GP64()
			LEAQ(Mem{Base: row, Disp: r}, address[r])
			IMULQ(inFrame("stride"), address[r])
			ADDQ(inFrame("matrix"), address[r])
			t.zero(t.vector(dots + r))
			t.broadcast(Mem{Base: x, Index: row, Scale: 4, Disp: 4 * r}, t.vector(factors+r))
		}
		offset, square := zeroed(), GP64()
		MOVQ(row, square)
		ANDQ(I8(-bandRows), square)
		SHLQ(U8(2), square)
		at := func(base reg.Register, v int) Mem {
			return Mem{Base: base, Index: offset, Scale: 1, Disp: v * t.vectorBytes}
		}
		vectors := 4 * bandRows / t.vectorBytes
		countUp("columns", offset, square, 4*bandRows, func() {
			for v := range vectors {
				value, sum, entry := t.vector(first+3*v), t.vector(first+3*v+1), t.vector(first+3*v+2)
				t.move(at(x, v), value)
				t.move(at(sums, v), sum)
				for r := range address {
					t.move(at(address[r], v), entry)
					t.addProduct(entry, value, t.vector(dots+r))
					t.addProduct(entry, t.vector(factors+r), sum)
				}
				t.move(sum, at(sums, v))
			}
		})
		for v := range vectors {
			t.move(at(x, v), t.vector(first))
			for r := range address {
				t.addProduct(at(address[r], v), t.vector(first), t.vector(dots+r))
			}
		}
		VHADDPS(ymm(dots+1), ymm(dots), ymm(dots))
		VHADDPS(ymm(dots+3), ymm(dots+2), ymm(dots+2))
		VHADDPS(ymm(dots+2), ymm(dots), ymm(dots))
		VEXTRACTF128(U8(1), ymm(dots), xmm(first))
		VADDPS(xmm(first), xmm(dots), xmm(dots))
		own := Mem{Base: sums, Index: row, Scale: 4}
		VADDPS(own, xmm(dots), xmm(dots))
		VMOVUPS(xmm(dots), own)
	})
	leave()
}
