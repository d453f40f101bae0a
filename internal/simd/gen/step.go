package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorArguments loads pointers, and addresses each at the loop's offset.
func vectorArguments(offset reg.Register, names ...string) map[string]Mem {
	vectors := map[string]Mem{}
	for _, name := range names {
		vectors[name] = Mem{Base: argument(name), Index: offset, Scale: 1}
	}
	return vectors
}

func (t target) advance() {
	t.function("advance", "(next, move, x, lastMove, smooth, lastChange, penalty, lower, upper, inverseMetric *float64, momentum, stepSize float64, bytes int)")
	offset := zeroed()
	v := vectorArguments(offset, "next", "move", "x", "lastMove", "smooth", "lastChange", "penalty", "lower", "upper", "inverseMetric")
	momentum, stepSize, x, point, gradient := t.vector(0), t.vector(1), t.vector(2), t.vector(3), t.vector(4)
	t.broadcast(inFrame("momentum"), momentum)
	t.broadcast(inFrame("stepSize"), stepSize)
	countUp("element", offset, inFrame("bytes"), t.vectorBytes, func() {
		t.move(v["smooth"], gradient)
		t.add(v["penalty"], gradient, gradient)
		t.addProduct(v["lastChange"], momentum, gradient)
		t.mul(v["inverseMetric"], gradient, gradient)
		t.move(v["x"], x)
		t.move(x, point)
		t.addProduct(v["lastMove"], momentum, point)
		t.subProduct(gradient, stepSize, point)
		t.max(v["lower"], point, point)
		t.min(v["upper"], point, point)
		t.move(point, v["next"])
		t.sub(x, point, point)
		t.move(point, v["move"])
	})
	leave()
}

func (t target) measure() {
	t.function("measure", "(nextSmooth, change, next, move, lastMove, smooth, lastChange, penalty, lower, upper, metric *float64, momentum, proximal float64, bytes int) (curvature, length, progress, violation float64)")
	offset := zeroed()
	v := vectorArguments(offset, "nextSmooth", "change", "next", "move", "lastMove", "smooth", "lastChange", "penalty", "lower", "upper", "metric")
	const results, spare = 4, 4
	curvature, length, progress, violation := t.vector(0), t.vector(1), t.vector(2), t.vector(3)
	momentum, proximal, zero := t.vector(4), t.vector(5), t.vector(6)
	move, change, step, gradient, x, mask := t.vector(7), t.vector(8), t.vector(9), t.vector(10), t.vector(11), t.vector(12)
	for _, r := range []Op{curvature, length, progress, violation, zero} {
		t.zero(r)
	}
	t.broadcast(inFrame("momentum"), momentum)
	t.broadcast(inFrame("proximal"), proximal)
	// raiseWhere takes the gradient into the violation where x compares so with a bound.
	raiseWhere := func(predicate U8, bound Mem) {
		if t.avx512() {
			t.compare(predicate, bound, x, reg.K1)
			VMAXPD(gradient, violation, reg.K1, violation)
			return
		}
		t.compare(predicate, bound, x, mask)
		t.and(gradient, mask, mask)
		t.max(mask, violation, violation)
	}
	const lessThan = U8(0x11)
	countUp("element", offset, inFrame("bytes"), t.vectorBytes, func() {
		t.move(v["move"], move)
		t.move(v["change"], change)
		t.addProduct(move, proximal, change)
		t.move(change, v["change"])
		t.add(v["smooth"], change, gradient)
		t.move(gradient, v["nextSmooth"])
		t.move(move, step)
		t.subProduct(v["lastMove"], momentum, step)
		t.subProduct(v["lastChange"], momentum, change)
		t.addProduct(step, change, curvature)
		t.mul(v["metric"], step, change)
		t.addProduct(change, step, length)
		t.addProduct(change, move, progress)
		t.add(v["penalty"], gradient, gradient)
		t.move(v["next"], x)
		raiseWhere(greaterThan, v["lower"])
		t.sub(gradient, zero, gradient)
		raiseWhere(lessThan, v["upper"])
	})
	for i, op := range [results]func(...Op){t.add, t.add, t.add, t.max} {
		t.reduce(op, i, spare)
		Store(xmm(i), ReturnIndex(i))
	}
	leave()
}
