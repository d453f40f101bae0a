package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// productLines lines of two vectors make the eight sums that keep both multipliers busy.
const productLines, productStrip = 4, 2

func (t target) addProducts() {
	t.function("addProducts", "(out *float64, outStride int, left *float64, lineStep, depthStep, lines int, panel *float64, depth int)")
	out, left, lines := argument("out"), argument("left"), argument("lines")
	lineStep, depthStep, outStride := argument("lineStep"), argument("depthStep"), argument("outStride")
	threeSteps := GP64()
	LEAQ(Mem{Base: lineStep, Index: lineStep, Scale: 2}, threeSteps)
	const factor, value = productLines * productStrip, (productLines + 1) * productStrip
	countDown("lines", lines, productLines, func() {
		column := zeroed()
		eachSum := func(use func(entry Mem, sum Op)) {
			cursor := GP64()
			LEAQ(Mem{Base: out, Index: column, Scale: 1}, cursor)
			for r := range productLines {
				for v := range productStrip {
					use(t.at(cursor, v), t.vector(r*productStrip+v))
				}
				ADDQ(outStride, cursor)
			}
		}
		Label("strip")
		eachSum(func(entry Mem, sum Op) { t.move(entry, sum) })
		line, depth, at := argument("panel"), argument("depth"), GP64()
		ADDQ(column, line)
		MOVQ(left, at)
		countDown("depth", depth, 1, func() {
			for v := range productStrip {
				t.move(t.at(line, v), t.vector(factor+v))
			}
			for r, entry := range [productLines]Mem{{Base: at}, {Base: at, Index: lineStep, Scale: 1}, {Base: at, Index: lineStep, Scale: 2}, {Base: at, Index: threeSteps, Scale: 1}} {
				t.broadcast(entry, t.vector(value+r))
				for v := range productStrip {
					t.addProduct(t.vector(factor+v), t.vector(value+r), t.vector(r*productStrip+v))
				}
			}
			ADDQ(depthStep, at)
			ADDQ(U32(panelBytes), line)
		})
		eachSum(func(entry Mem, sum Op) { t.move(sum, entry) })
		ADDQ(U8(productStrip*t.vectorBytes), column)
		CMPQ(column, U32(panelBytes))
		JL(LabelRef("strip"))
		LEAQ(Mem{Base: out, Index: outStride, Scale: productLines}, out)
		LEAQ(Mem{Base: left, Index: lineStep, Scale: productLines}, left)
	})
	leave()
}

// dotRows rows are read side by side, so that their loads from memory overlap.
const dotRows = 4

func (t target) addDots() {
	t.function("addDots", "(sums, matrix *float64, stride int, rows *int32, count int, x *float64, vectorBytes, rowBytes int)")
	sums, rows, count, x := argument("sums"), argument("rows"), argument("count"), argument("x")
	const factor, spare = dotRows, dotRows + 1
	for _, height := range []int{dotRows, 1} {
		countDown(fmt.Sprintf("rows%d", height), count, height, func() {
			address := make([]reg.Register, height)
			for r := range address {
				address[r] = rowAddress(rows, r, inFrame("matrix"), inFrame("stride"))
				t.zero(t.vector(r))
			}
			offset := zeroed()
			at := func(base reg.Register) Mem { return Mem{Base: base, Index: offset, Scale: 1} }
			countUp(fmt.Sprintf("vector%d", height), offset, inFrame("vectorBytes"), t.vectorBytes, func() {
				t.move(at(x), t.vector(factor))
				for r := range address {
					t.addProduct(at(address[r]), t.vector(factor), t.vector(r))
				}
			})
			for r := range address {
				t.reduce(t.add, r, spare)
			}
			countUp(fmt.Sprintf("tail%d", height), offset, inFrame("rowBytes"), t.elementBytes, func() {
				VMOVSD(at(x), xmm(factor))
				for r := range address {
					VFMADD231SD(at(address[r]), xmm(factor), xmm(r))
				}
			})
			for r := range address {
				VADDSD(Mem{Base: sums, Disp: 8 * r}, xmm(r), xmm(r))
				VMOVSD(xmm(r), Mem{Base: sums, Disp: 8 * r})
			}
			ADDQ(U8(8*height), sums)
			ADDQ(U8(4*height), rows)
		})
	}
	leave()
}
