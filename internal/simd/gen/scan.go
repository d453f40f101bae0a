package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// scan emits a loop over the argument count, eight float64 values at a time and from the last. It calls
// body for the two vectors of those, the later first, with a function that addresses an argument's share.
func (t target) scan(body func(half int, at func(base reg.Register, elementBytes uint8) Mem)) {
	const lanes = 8
	index := argument("count")
	countDown("scan", index, lanes, func() {
		for half := 1; half >= 0; half-- {
			body(half, func(base reg.Register, elementBytes uint8) Mem {
				return Mem{Base: base, Index: index, Scale: elementBytes, Disp: (half*lanes/2 - lanes) * int(elementBytes)}
			})
		}
	})
}

func (t target) markBelow() {
	t.function("markBelow", "(values, offsets *float64, count int, sign, limit float64) uint64")
	values, offsets, marks := argument("values"), argument("offsets"), zeroed()
	sign, limit, key := t.vector(0), t.vector(1), t.vector(2)
	t.broadcast(inFrame("sign"), sign)
	t.broadcast(inFrame("limit"), limit)
	t.scan(func(_ int, at func(reg.Register, uint8) Mem) {
		t.move(at(values, 8), key)
		t.add(at(offsets, 8), key, key)
		t.mul(sign, key, key)
		t.compare(greaterThan, key, limit, key)
		four := GP64()
		VMOVMSKPD(key, four.As32())
		SHLQ(U8(4), marks)
		ORQ(four, marks)
	})
	Store(marks, ReturnIndex(0))
	leave()
}

// extremes relies on VMINPD and VMAXPD giving their first operand, in Go's order, where either is NaN.
func (t target) extremes() {
	t.function("extremes", "(values, rise, fall *float64, count int, ceiling, floor float64) (lowest, highest float64)")
	values, offsets := argument("values"), [2]reg.Register{argument("rise"), argument("fall")}
	ops := [2]func(...Op){t.min, t.max}
	const value, sum = 4, 5 // after two registers for each end
	for end, start := range []string{"ceiling", "floor"} {
		t.broadcast(inFrame(start), t.vector(2*end))
		t.broadcast(inFrame(start), t.vector(2*end+1))
	}
	t.scan(func(half int, at func(reg.Register, uint8) Mem) {
		t.move(at(values, 8), t.vector(value))
		for end, op := range ops {
			t.add(at(offsets[end], 8), t.vector(value), t.vector(sum))
			op(t.vector(2*end+half), t.vector(sum), t.vector(2*end+half))
		}
	})
	for end, op := range ops {
		op(t.vector(2*end+1), t.vector(2*end), t.vector(2*end))
		t.reduce(op, 2*end, sum)
		Store(xmm(2*end), ReturnIndex(end))
	}
	leave()
}

func (t target) narrow() {
	t.function("narrow", "(dst *float32, values *float64, count int)")
	dst, values := argument("dst"), argument("values")
	t.scan(func(half int, at func(reg.Register, uint8) Mem) {
		VCVTPD2PSY(at(values, 8), xmm(half))
		VMOVUPS(xmm(half), at(dst, 4))
	})
	leave()
}

func (t target) addWidened() {
	t.function("addWidened", "(sums *float64, values *float32, count int)")
	sums, values := argument("sums"), argument("values")
	t.scan(func(half int, at func(reg.Register, uint8) Mem) {
		VCVTPS2PD(at(values, 4), ymm(half))
		t.add(at(sums, 8), ymm(half), ymm(half))
		t.move(ymm(half), at(sums, 8))
	})
	leave()
}
