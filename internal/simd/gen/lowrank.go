package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// productLines lines of productStrip vectors make twelve sums, which with their factors fill the registers.
const productLines, productStrip = 4, 3

func (t target) addProducts() {
	t.function("addProducts", "(out *float64, outStride int, left *float64, lineStep, depthStep, lines int, right *float64, rightStride, depth, rowBytes int)")
	out, left, lines := argument("out"), argument("left"), argument("lines")
	lineStep, depthStep, rightStride := argument("lineStep"), argument("depthStep"), argument("rightStride")
	threeSteps := GP64()
	LEAQ(Mem{Base: lineStep, Index: lineStep, Scale: 2}, threeSteps)
	const factor, value = productLines * productStrip, (productLines + 1) * productStrip

	// block does height lines of strip vectors, where the lines have the given bytes remaining.
	block := func(height, strip int, remaining reg.Register) {
		column := argument("rowBytes")
		SUBQ(remaining, column)
		eachSum := func(use func(entry Mem, sum Op)) {
			cursor := GP64()
			LEAQ(Mem{Base: out, Index: column, Scale: 1}, cursor)
			for r := range height {
				for v := range strip {
					use(t.at(cursor, v), t.vector(r*strip+v))
				}
				ADDQ(inFrame("outStride"), cursor)
			}
		}
		eachSum(func(entry Mem, sum Op) { t.move(entry, sum) })
		line, depth, at := argument("right"), argument("depth"), GP64()
		ADDQ(column, line)
		MOVQ(left, at)
		entries := []Mem{{Base: at}, {Base: at, Index: lineStep, Scale: 1}, {Base: at, Index: lineStep, Scale: 2}, {Base: at, Index: threeSteps, Scale: 1}}
		countDown(fmt.Sprintf("depth%dx%d", height, strip), depth, 1, func() {
			for v := range strip {
				t.move(t.at(line, v), t.vector(factor+v))
			}
			for r, entry := range entries[:height] {
				t.broadcast(entry, t.vector(value))
				for v := range strip {
					t.addProduct(t.vector(factor+v), t.vector(value), t.vector(r*strip+v))
				}
			}
			ADDQ(depthStep, at)
			ADDQ(rightStride, line)
		})
		eachSum(func(entry Mem, sum Op) { t.move(sum, entry) })
	}
	for _, height := range []int{productLines, 1} {
		countDown(fmt.Sprintf("lines%d", height), lines, height, func() {
			remaining := argument("rowBytes")
			for strip := productStrip; strip > 0; strip-- {
				countDown(fmt.Sprintf("strip%dx%d", height, strip), remaining, strip*t.vectorBytes, func() { block(height, strip, remaining) })
			}
			LEAQ(Mem{Base: out, Index: argument("outStride"), Scale: uint8(height)}, out)
			LEAQ(Mem{Base: left, Index: lineStep, Scale: uint8(height)}, left)
		})
	}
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
