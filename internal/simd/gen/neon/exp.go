package main

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/simd/gen/exp2"
)

// The table of constants has two vectors of each, so that one load fills two registers.
const (
	constantBytes = 2 * vectorBytes

	oneAt        = 0
	floorAt      = oneAt + constantBytes
	ceilingAt    = floorAt + constantBytes
	rounderAt    = ceilingAt + constantBytes
	polynomialAt = rounderAt + constantBytes
)

func (t target) constantTable() string {
	c := exp2.For(t.single())
	var words []uint64
	for _, value := range append([]float64{1, c.Floor, c.Ceiling, c.Rounder}, c.Biased()...) {
		words = append(words, slices.Repeat([]uint64{c.Word(value)}, constantBytes/8)...)
	}
	return t.table("constants"+t.suffix(), words)
}

// each interleaves the vectors of a batch, to hide the latency of their steps.
func each(steps ...func(i vector)) {
	for _, step := range steps {
		for i := range vector(batch) {
			step(i)
		}
	}
}

// exp2 replaces each value t by 2^round(t) · polynomial(t − round(t)), with the bits of AVX2. NaN is taken as the floor, as it is there.
func (t target) exp2(constants register) {
	const powers, wholes = firstWork, secondWork
	each(
		func(i vector) { t.max(i, i, floor) },
		func(i vector) { t.add(powers+i, i, rounder) },
		func(i vector) { t.sub(wholes+i, powers+i, rounder) },
		func(i vector) { t.sub(i, i, wholes+i) },
		func(i vector) {
			t.emit("VSHL $%s, V%d.%s, V%[2]d.%[3]s", t.pick("23", "52"), powers+i, t.arrangement())
		})
	polynomials := t.evaluate(constants)
	each(func(i vector) { t.mul(i, polynomials[i], powers+i) })
}

// evaluate returns registers with the polynomial at each value. FMLA overwrites its addend, so each step of Horner's
// rule needs a fresh copy of a coefficient. Those are loaded, since a move would take the place of arithmetic.
func (t target) evaluate(constants register) []vector {
	degree := len(exp2.For(t.single()).Polynomial) - 1
	partial, free := vectors(secondWork, batch), vectors(spares, 2)
	for i := 0; i < batch; i += 2 {
		t.load(constants, polynomialAt+degree*constantBytes, partial[i:i+2]...)
	}
	for power := degree - 1; power >= 0; power-- {
		for i := 0; i < batch; i += 2 {
			t.load(constants, polynomialAt+power*constantBytes, free...)
			for k := range free {
				t.addProduct(free[k], partial[i+k], vector(i+k))
				partial[i+k], free[k] = free[k], partial[i+k]
			}
		}
	}
	return partial
}

// tanh replaces each value t by (2^t − 1)/(2^t + 1).
func (t target) tanh(constants register) {
	t.load(constants, ceilingAt, spares)
	each(func(i vector) { t.min(i, i, spares) })
	t.exp2(constants)
	t.load(constants, oneAt, spares)
	each(
		func(i vector) { t.add(firstWork+i, i, spares) },
		func(i vector) { t.sub(i, i, spares) },
		func(i vector) { t.div(i, i, firstWork+i) })
}

// expRoot replaces each value t by 2^(δ − √max(δ² − t, δ²)). δ and δ² follow the gain in memory.
func (t target) expRoot(constants register) {
	const delta, square = spares, spares + 1
	scalars := t.argument("gain")
	t.skip(t.elementBytes, scalars)
	t.emit("VLD2R (%v), [V%d.%s, V%d.%[3]s]", scalars, delta, t.arrangement(), square)
	each(
		func(i vector) { t.sub(i, square, i) },
		func(i vector) { t.maxOrNaN(i, i, square) }, // NaN must not pass for a distance of 0
		func(i vector) { t.sqrt(i, i) },
		func(i vector) { t.sub(i, delta, i) })
	t.exp2(constants)
}

// power raises each value to the degree by repeated squaring.
func (t target) power(constants register) {
	const squares = firstWork
	bits, bit, square, raised := t.argument("degree"), t.newLabel("bit"), t.newLabel("square"), t.newLabel("raised")
	each(
		func(i vector) { t.move(squares+i, i) },
		func(i vector) { t.load(constants, oneAt, i) })
	t.place(bit)
	t.emit("TBZ $0, %v, %s", bits, square)
	each(func(i vector) { t.mul(i, i, squares+i) })
	t.place(square)
	t.emit("LSR $1, %v", bits)
	t.emit("CBZ %v, %s", bits, raised)
	each(func(i vector) { t.mul(squares+i, squares+i, squares+i) })
	t.emit("B %s", bit)
	t.place(raised)
}
