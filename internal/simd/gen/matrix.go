package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// combineRows rows are summed in the element type before the sum is widened.
const combineRows = 8

func (t target) combine() {
	t.function("combine", "(sums *float64, rowBytes int, matrix *byte, stride int, rows *int32, weights *float64, count int)")
	sums, rows, weights, count := argument("sums"), argument("rows"), argument("weights"), argument("count")
	const even, odd, wide = combineRows, combineRows + 1, combineRows + 2
	countDown("group", count, combineRows, func() {
		address := make([]reg.Register, combineRows)
		for r := range address {
			address[r] = rowAddress(rows, r, inFrame("matrix"), inFrame("stride"))
			VMOVSD(Mem{Base: weights, Disp: 8 * r}, xmm(r))
			if t.single() {
				VCVTSD2SS(xmm(r), xmm(r), xmm(r))
			}
			t.broadcast(xmm(r), t.vector(r))
		}
		offset := zeroed()
		countUp("column", offset, inFrame("rowBytes"), t.vectorBytes, func() {
			for r := range address {
				entry, sum := Mem{Base: address[r], Index: offset, Scale: 1}, t.vector(even+r%2)
				if r < 2 {
					t.mul(entry, t.vector(r), sum)
				} else {
					t.addProduct(entry, t.vector(r), sum)
				}
			}
			t.add(t.vector(odd), t.vector(even), t.vector(even))
			addTo := func(v Op, half int) {
				out := Mem{Base: sums, Index: offset, Scale: 8 / t.scale(), Disp: half * t.vectorBytes}
				VADDPD(out, v, v)
				VMOVUPD(v, out)
			}
			if !t.single() {
				addTo(t.vector(even), 0)
				return
			}
			low, high := xmm(even), xmm(odd)
			if t.avx512() {
				low, high = ymm(even), ymm(odd)
				VEXTRACTF64X4(U8(1), t.vector(even), high)
			} else {
				VEXTRACTF128(U8(1), t.vector(even), high)
			}
			for half, part := range []Op{low, high} {
				VCVTPS2PD(part, t.vector(wide+half))
				addTo(t.vector(wide+half), half)
			}
		})
		ADDQ(U8(4*combineRows), rows)
		ADDQ(U8(8*combineRows), weights)
	})
	leave()
}

func (t target) centre() {
	t.function("centre", "(row, means, members, weights, mean *byte, rowBytes int) float64")
	row, means, members, weights := argument("row"), argument("means"), argument("members"), argument("weights")
	const mean, squares, value = 0, 1, 2
	t.broadcast(Mem{Base: argument("mean")}, t.vector(mean))
	t.zero(t.vector(squares))
	offset := zeroed()
	countUp("column", offset, inFrame("rowBytes"), t.vectorBytes, func() {
		at := func(base reg.Register) Mem { return Mem{Base: base, Index: offset, Scale: 1} }
		v := t.vector(value)
		t.move(at(row), v)
		t.sub(at(means), v, v)
		t.subProduct(at(members), t.vector(mean), v)
		t.move(v, at(row))
		t.mul(v, v, v)
		t.addProduct(at(weights), v, t.vector(squares))
	})
	t.reduce(t.add, squares, value)
	Store(xmm(squares), ReturnIndex(0))
	leave()
}
