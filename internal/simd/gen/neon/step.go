package main

import "slices"

// The loops of a step take so many vectors of each argument at a time.
const stepVectors = 2

// walk emits a loop along some arguments, which get stepVectors registers each, from V0 on. It loads the
// inputs, calls body with a function that names the registers of one vector, and stores the outputs.
func (t target) walk(inputs, outputs []string, body func(v func(name string) vector)) {
	names := slices.Compact(slices.Sorted(slices.Values(slices.Concat(inputs, outputs))))
	pointers, registers := map[string]register{}, map[string][]vector{}
	for i, name := range names {
		pointers[name], registers[name] = t.argument(name), vectors(vector(i*stepVectors), stepVectors)
	}
	t.countDown("elements", t.argument("bytes"), stepVectors*vectorBytes, func() {
		for _, name := range inputs {
			t.load(pointers[name], 0, registers[name]...)
		}
		for i := range stepVectors {
			body(func(name string) vector { return registers[name][i] })
		}
		for _, name := range outputs {
			t.store(pointers[name], 0, registers[name]...)
		}
		for _, name := range names {
			t.skip(stepVectors*vectorBytes, pointers[name])
		}
	})
}

func (t target) advance() {
	t.function("advance", "(next, move, x, lastMove, smooth, lastChange, penalty, lower, upper, inverseMetric *float64, momentum, stepSize float64, bytes int)")
	const gradient, inside, momentum, stepSize = 28, 29, 30, 31
	t.broadcastArgument(momentum, "momentum")
	t.broadcastArgument(stepSize, "stepSize")
	t.walk([]string{"x", "lastMove", "smooth", "lastChange", "penalty", "lower", "upper", "inverseMetric"}, []string{"next", "move"}, func(v func(string) vector) {
		next := v("next")
		t.add(gradient, v("smooth"), v("penalty"))
		t.addProduct(gradient, v("lastChange"), momentum)
		t.mul(gradient, gradient, v("inverseMetric"))
		t.move(next, v("x"))
		t.addProduct(next, v("lastMove"), momentum)
		t.subProduct(next, gradient, stepSize)
		// A point at a bound takes the bound's own bits, as in the other tiers. Min and max would choose between 0 and −0 by sign.
		t.greater(inside, next, v("lower"))
		t.replaceUnless(next, v("lower"), inside)
		t.greater(inside, v("upper"), next)
		t.replaceUnless(next, v("upper"), inside)
		t.sub(v("move"), next, v("x"))
	})
	t.emit("RET")
}

func (t target) measure() {
	t.function("measure", "(nextSmooth, change, next, move, lastMove, smooth, lastChange, penalty, lower, upper, metric *float64, momentum, proximal float64, bytes int) (curvature, length, progress, violation float64)")
	const step, spare, curvature, length, progress, rise, fall, momentum, proximal = 23, 24, 25, 26, 27, 28, 29, 30, 31
	t.zero(curvature, length, progress, rise, fall)
	t.broadcastArgument(momentum, "momentum")
	t.broadcastArgument(proximal, "proximal")
	t.walk([]string{"change", "next", "move", "lastMove", "smooth", "lastChange", "penalty", "lower", "upper", "metric"}, []string{"change", "nextSmooth"}, func(v func(string) vector) {
		t.addProduct(v("change"), v("move"), proximal)
		t.add(v("nextSmooth"), v("smooth"), v("change"))
		t.move(step, v("move"))
		t.subProduct(step, v("lastMove"), momentum)
		t.move(spare, v("change"))
		t.subProduct(spare, v("lastChange"), momentum)
		t.addProduct(curvature, step, spare)
		t.mul(spare, step, v("metric"))
		t.addProduct(length, spare, step)
		t.addProduct(progress, spare, v("move"))
		// fall is the greatest gradient above a lower bound, and rise the least below an upper one.
		gradient := v("penalty")
		t.add(gradient, gradient, v("nextSmooth"))
		t.greater(spare, v("next"), v("lower"))
		t.and(spare, spare, gradient)
		t.max(fall, fall, spare)
		t.greater(spare, v("upper"), v("next"))
		t.and(spare, spare, gradient)
		t.min(rise, rise, spare)
	})
	for i, name := range []string{"curvature", "length", "progress"} {
		t.total(curvature + vector(i))
		t.result(name, curvature+vector(i))
	}
	t.zero(spare)
	t.sub(rise, spare, rise)
	t.max(fall, fall, rise)
	t.maxPairs(fall, fall, fall)
	t.result("violation", fall)
	t.emit("RET")
}
