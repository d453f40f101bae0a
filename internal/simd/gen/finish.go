package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shapes lists the values of simd.Shape in order.
var shapes = []string{"identity", "exp2", "power", "tanh", "expRoot"}

const laneCount = 4

// Registers of finish, after the lanes' twelve.
const (
	sumRegister = 3*laneCount + iota
	rowTermRegister
	gainRegister
	spareRegister
)

func (t target) finish() {
	t.function("finish", "(tile *byte, stride int, rows *int32, count int, rowTerms, columnTerms, gain *byte, shape, degree int, weights *byte, sums *float64)")
	c := t.loadConstants()
	tile, rows, count := argument("tile"), argument("rows"), argument("count")
	rowTerms, columnTerms := argument("rowTerms"), argument("columnTerms")
	weights, sums := argument("weights"), argument("sums")
	t.broadcast(Mem{Base: argument("gain")}, t.vector(gainRegister))
	lanes := make([]lane, laneCount)
	for i := range lanes {
		lanes[i] = lane{t.vector(3 * i), t.vector(3*i + 1), t.vector(3*i + 2), reg.Opmask.Lookup(reg.Index(i+1), reg.S64)}
	}
	for number, shape := range shapes {
		CMPQ(inFrame("shape"), U8(number))
		JNE(LabelRef("not_" + shape))
		if shape == "exp2" && !t.avx512() {
			t.finishExp2(c, func(tile, _ reg.Register) {
				for v := range t.panelVectors() {
					t.move(t.at(tile, v), t.vector(v))
				}
			})
			Label("not_" + shape)
			continue
		}
		countDown(shape, count, 1, func() {
			if shape != "identity" {
				row := GP64()
				MOVLQSX(Mem{Base: rows}, row)
				t.broadcast(Mem{Base: rowTerms, Index: row, Scale: t.scale()}, t.vector(rowTermRegister))
			}
			for first := 0; first < t.panelVectors(); first += laneCount {
				label := fmt.Sprintf("%s%d", shape, first)
				for i, l := range lanes {
					t.move(t.at(tile, first+i), l.value)
					if shape != "identity" {
						t.add(t.at(columnTerms, first+i), l.value, l.value)
						t.add(t.vector(rowTermRegister), l.value, l.value)
						t.mul(t.vector(gainRegister), l.value, l.value)
					}
				}
				switch shape {
				case "exp2":
					t.exp2(c, lanes)
				case "power":
					t.power(c, lanes, label)
				case "tanh":
					t.tanh(c, lanes)
				case "expRoot":
					t.expRoot(c, lanes)
				}
				t.deliver(lanes, first, tile, weights, sums, label)
			}
			ADDQ(inFrame("stride"), tile)
			ADDQ(U8(4), rows)
		})
		leave()
		Label("not_" + shape)
	}
	leave()
	if t.single() && !t.avx512() {
		t.denseSum(c)
	}
}

// denseSum is finishExp2 on products that never leave the registers. They keep the core busy while the last row's exponentials end.
func (t target) denseSum(c constants) {
	t.function("denseSum", "(tile *byte, stride int, rows *int32, count int, rowTerms, columnTerms, gain, weights *byte, sums *float64, values *byte, rowBytes int, panel *byte)")
	t.broadcast(Mem{Base: argument("gain")}, t.vector(gainRegister))
	t.finishExp2(c, func(_, rows reg.Register) {
		row, line, offset := rowAddress(rows, 0, inFrame("values"), inFrame("rowBytes")), argument("panel"), zeroed()
		for v := range t.panelVectors() {
			t.zero(t.vector(v))
		}
		countUp("feature", offset, inFrame("rowBytes"), t.elementBytes, func() {
			t.broadcast(Mem{Base: row, Index: offset, Scale: 1}, t.vector(spareRegister))
			for v := range t.panelVectors() {
				t.addProduct(t.at(line, v), t.vector(spareRegister), t.vector(v))
			}
			ADDQ(U32(panelBytes), line)
		})
	})
}

// deliver adds the weighted lanes to the row's sum or, without weights, stores them.
func (t target) deliver(lanes []lane, first int, tile, weights, sums reg.Register, label string) {
	TESTQ(weights, weights)
	JZ(LabelRef(label + "_store"))
	for i, l := range lanes {
		if first+i == 0 {
			t.mul(t.at(weights, 0), l.value, t.vector(sumRegister))
		} else {
			t.addProduct(t.at(weights, first+i), l.value, t.vector(sumRegister))
		}
	}
	if first+laneCount == t.panelVectors() {
		t.addToSum(sums)
	}
	JMP(LabelRef(label + "_delivered"))
	Label(label + "_store")
	for i, l := range lanes {
		t.move(l.value, t.at(tile, first+i))
	}
	Label(label + "_delivered")
}

// addToSum adds the lanes of the sum's register to the next of the sums.
func (t target) addToSum(sums reg.Register) {
	t.reduce(t.add, sumRegister, spareRegister)
	VADDSD(Mem{Base: sums}, xmm(sumRegister), xmm(sumRegister))
	VMOVSD(xmm(sumRegister), Mem{Base: sums})
	ADDQ(U8(8), sums)
}

// finishExp2 does the arithmetic of the general loop in an order that suits AVX2, where four lanes leave the core
// waiting for their results. It starts on all eight vectors of a line, for which the powers of two must wait in
// the tile. Each line's weighted vector waits there too, for a second loop that adds up its lanes.
// dots leaves the next row's products in the first eight registers.
func (t target) finishExp2(c constants, dots func(tile, rows reg.Register)) {
	tile, rows, count := argument("tile"), argument("rows"), argument("count")
	rowTerms, columnTerms, weights := argument("rowTerms"), argument("columnTerms"), argument("weights")
	vectors := t.panelVectors()
	all := func(step func(v int, value Op)) {
		for v := range vectors {
			step(v, t.vector(v))
		}
	}
	countDown("exp2", count, 1, func() {
		row := GP64()
		MOVLQSX(Mem{Base: rows}, row)
		t.broadcast(Mem{Base: rowTerms, Index: row, Scale: t.scale()}, t.vector(rowTermRegister))
		dots(tile, rows)
		all(func(v int, value Op) { t.add(t.at(columnTerms, v), value, value) })
		all(func(_ int, value Op) { t.add(t.vector(rowTermRegister), value, value) })
		all(func(_ int, value Op) { t.mul(t.vector(gainRegister), value, value) })
		floor := t.share(c.floor)
		all(func(_ int, value Op) { t.max(floor, value, value) })
		rounder, power, whole := t.share(c.rounder), t.vector(vectors), t.vector(vectors+1)
		all(func(v int, value Op) {
			t.add(rounder, value, power)
			t.sub(rounder, power, whole)
			t.sub(whole, value, value)
			t.shiftToExponent(power)
			t.move(power, t.at(tile, v))
		})
		for first := 0; first < vectors; first += laneCount {
			lanes := make([]lane, laneCount)
			for i := range lanes {
				lanes[i] = lane{fraction: t.vector(first + i), spare: t.vector(vectors + i)}
			}
			t.evaluate(c.polynomial, lanes)
			for i, l := range lanes {
				t.mul(t.at(tile, first+i), l.spare, l.fraction)
			}
		}
		TESTQ(weights, weights)
		JZ(LabelRef("exp2_store"))
		t.mul(t.at(weights, 0), t.vector(0), t.vector(0))
		for v := 1; v < vectors; v++ {
			t.addProduct(t.at(weights, v), t.vector(v), t.vector(0))
		}
		t.move(t.vector(0), t.at(tile, 0))
		JMP(LabelRef("exp2_delivered"))
		Label("exp2_store")
		all(func(v int, value Op) { t.move(value, t.at(tile, v)) })
		Label("exp2_delivered")
		ADDQ(inFrame("stride"), tile)
		ADDQ(U8(4), rows)
	})
	TESTQ(weights, weights)
	JZ(LabelRef("exp2_sum_done"))
	tile, count = argument("tile"), argument("count")
	sums := argument("sums")
	countDown("exp2_sum", count, 1, func() {
		t.move(t.at(tile, 0), t.vector(sumRegister))
		t.addToSum(sums)
		ADDQ(inFrame("stride"), tile)
	})
	leave()
}

// power raises each value to the degree by repeated squaring.
func (t target) power(c constants, lanes []lane, label string) {
	bits := argument("degree")
	each(lanes,
		func(l lane) { t.move(l.value, l.spare) },
		func(l lane) { t.move(c.one, l.value) })
	Label(label + "_bit")
	TESTQ(U32(1), bits)
	JZ(LabelRef(label + "_square"))
	each(lanes, func(l lane) { t.mul(l.spare, l.value, l.value) })
	Label(label + "_square")
	SHRQ(U8(1), bits)
	JZ(LabelRef(label + "_raised"))
	each(lanes, func(l lane) { t.mul(l.spare, l.spare, l.spare) })
	JMP(LabelRef(label + "_bit"))
	Label(label + "_raised")
}
