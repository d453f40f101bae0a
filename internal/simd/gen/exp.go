package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// exp2Polynomial returns the coefficients, lowest first, of a polynomial that
// is near 2^r on [−½, ½] and exactly 1 at 0. It is 1 + r·q(r), with q the
// Chebyshev economisation of the Taylor series of (2^r − 1)/r.
func exp2Polynomial(degree int) []float64 {
	const terms = 20
	var q [terms]float64
	q[0] = math.Ln2
	for i := 1; i < terms; i++ {
		q[i] = q[i-1] * math.Ln2 / float64(i+1)
	}
	chebyshev := [terms][terms]float64{{1}, {0, 2}} // Tₙ(2r)
	for n := 2; n < terms; n++ {
		for i := range n + 1 {
			chebyshev[n][i] = -chebyshev[n-2][i]
			if i > 0 {
				chebyshev[n][i] += 4 * chebyshev[n-1][i-1]
			}
		}
	}
	for n := terms - 1; n >= degree; n-- {
		share := q[n] / chebyshev[n][n]
		for i := range n + 1 {
			q[i] -= float64(share * chebyshev[n][i]) // unfused, so every host writes the same bits
		}
	}
	return append([]float64{1}, q[:degree]...)
}

// constants are the operands that the kernel functions need: registers with
// AVX-512, and memory with AVX2.
type constants struct {
	polynomial []Op
	one        Op
	floor      Op // 2^t is taken as 0 at or below this t, before products with it turn denormal
	ceiling    Op // tanh has reached 1 at this t
	rounder    Op // adding it leaves round(t) − floor in the low bits
}

func (t target) loadConstants() constants {
	degree, floor, bias, rounder := 11, -900.0, 1023.0, 0x1.8p52
	if t.single() {
		degree, floor, bias, rounder = 5, -64, 127, 0x1.8p23
	}
	values := exp2Polynomial(degree)
	for i := 0; i < len(values) && !t.avx512(); i++ {
		// The exponent field is counted from the floor, where it makes a zero. This puts the bias back.
		values[i] = math.Ldexp(values[i], int(bias+floor))
	}
	values = append(values, 1, floor, 60, rounder-floor)
	table := GLOBL("constants"+t.suffix(), RODATA|NOPTR)
	operands := make([]Op, len(values))
	size := 0
	for i, value := range values {
		operands[i] = table.Offset(size)
		word := math.Float64bits(value)
		if t.single() {
			word = uint64(math.Float32bits(float32(value))) * (1<<32 + 1)
		}
		words := t.vectorBytes / 8
		if t.avx512() {
			words = 1
			t.broadcast(operands[i], t.vector(16+i))
			operands[i] = t.vector(16 + i)
		}
		for range words {
			DATA(size, U64(word))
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
