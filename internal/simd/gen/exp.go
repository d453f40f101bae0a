package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/alfpgm/alsvm/internal/simd/gen/exp2"
)

// constants are the operands that the kernel functions need: registers with
// AVX-512, and memory with AVX2.
type constants struct {
	polynomial []Op

	one, floor, ceiling, rounder Op // see [exp2.Constants]
}

func (t target) loadConstants() constants {
	numbers := exp2.For(t.single())
	values, degree := numbers.Polynomial, len(numbers.Polynomial)-1
	if !t.avx512() {
		values = numbers.Biased()
	}
	values = append(values, 1, numbers.Floor, numbers.Ceiling, numbers.Rounder)
	table := GLOBL("constants"+t.suffix(), RODATA|NOPTR)
	operands := make([]Op, len(values))
	size := 0
	for i, value := range values {
		operands[i] = table.Offset(size)
		words := t.vectorBytes / 8
		if t.avx512() {
			words = 1
			t.broadcast(operands[i], t.vector(16+i))
			operands[i] = t.vector(16 + i)
		}
		for range words {
			DATA(size, U64(numbers.Word(value)))
			size += 8
		}
	}
	rest := operands[degree+1:]
	return constants{polynomial: operands[:degree+1], one: rest[0], floor: rest[1], ceiling: rest[2], rounder: rest[3]}
}

// A lane holds one vector's registers while a kernel function is applied.
type lane struct {
	value, fraction, spare Op
	mask                   reg.Register // AVX-512 only
}

// each interleaves independent lanes, to hide the latency of their steps.
func each(lanes []lane, steps ...func(lane)) {
	for _, step := range steps {
		for _, l := range lanes {
			step(l)
		}
	}
}

// exp2 replaces each value t by 2^round(t) · polynomial(t − round(t)).
func (t target) exp2(c constants, lanes []lane) {
	if t.avx512() {
		const nearestQuietly = U8(8)
		each(lanes,
			func(l lane) { t.compare(greaterThan, c.floor, l.value, l.mask) },
			func(l lane) { t.pick(VREDUCEPS, VREDUCEPD, nearestQuietly, l.value, l.fraction) },
			func(l lane) { t.sub(l.fraction, l.value, l.value) })
		t.evaluate(c.polynomial, lanes)
		scaleOrZero := VSCALEFPD_Z
		if t.single() {
			scaleOrZero = VSCALEFPS_Z
		}
		each(lanes, func(l lane) { scaleOrZero(l.value, l.spare, l.mask, l.value) })
		return
	}
	floor := t.share(c.floor)
	each(lanes, func(l lane) { t.max(floor, l.value, l.spare) })
	rounder := t.share(c.rounder)
	each(lanes,
		func(l lane) { t.add(rounder, l.spare, l.value) },
		func(l lane) { t.sub(rounder, l.value, l.fraction) },
		func(l lane) { t.sub(l.fraction, l.spare, l.fraction) },
		func(l lane) { t.shiftToExponent(l.value) })
	t.evaluate(c.polynomial, lanes)
	each(lanes, func(l lane) { t.mul(l.spare, l.value, l.value) })
}

// shiftToExponent moves the low bits of each element into its exponent field.
func (t target) shiftToExponent(v Op) {
	if t.single() {
		VPSLLD(U8(23), v, v)
	} else {
		VPSLLQ(U8(52), v, v)
	}
}

// evaluate leaves polynomial(fraction) in spare.
func (t target) evaluate(polynomial []Op, lanes []lane) {
	top := len(polynomial) - 1
	each(lanes, func(l lane) { t.move(polynomial[top], l.spare) })
	for i := top - 1; i >= 0; i-- {
		coefficient := t.share(polynomial[i])
		each(lanes, func(l lane) { t.horner(coefficient, l.fraction, l.spare) })
	}
}

// share loads a constant once for all lanes, since AVX2 runs out of loads before arithmetic. It lasts until the next call.
func (t target) share(constant Op) Op {
	if t.avx512() {
		return constant
	}
	t.move(constant, t.vector(spareRegister))
	return t.vector(spareRegister)
}

// tanh replaces each value t by (2^t − 1)/(2^t + 1).
func (t target) tanh(c constants, lanes []lane) {
	each(lanes, func(l lane) { t.min(c.ceiling, l.value, l.value) })
	t.exp2(c, lanes)
	each(lanes,
		func(l lane) { t.add(c.one, l.value, l.spare) },
		func(l lane) { t.sub(c.one, l.value, l.value) },
		func(l lane) { t.div(l.spare, l.value, l.value) })
}

// expRoot replaces each value t by 2^(δ − √max(δ² − t, δ²)). δ and δ² follow the gain in memory.
func (t target) expRoot(c constants, lanes []lane) {
	scalars, scalar := argument("gain"), t.vector(spareRegister)
	t.broadcast(Mem{Base: scalars, Disp: 2 * t.elementBytes}, scalar)
	each(lanes,
		func(l lane) { t.sub(l.value, scalar, l.value) },
		func(l lane) { t.max(l.value, scalar, l.value) }, // in this order NaN stays, and does not pass for a distance of 0
		func(l lane) { t.sqrt(l.value, l.value) })
	t.broadcast(Mem{Base: scalars, Disp: t.elementBytes}, scalar)
	each(lanes, func(l lane) { t.sub(l.value, scalar, l.value) })
	t.exp2(c, lanes)
}
