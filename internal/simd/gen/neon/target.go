package main

import (
	"fmt"
	"math/bits"
)

const (
	vectorBytes  = 16
	panelBytes   = 256 // one feature's line in a panel
	panelVectors = panelBytes / vectorBytes
)

// A vector is one of the 32 vector registers. They are assigned by hand.
type vector uint32

// vectors returns n registers in a row.
func vectors(first vector, n int) []vector {
	list := make([]vector, n)
	for i := range list {
		list[i] = first + vector(i)
	}
	return list
}

// grid returns height lines of width registers, from V0.
func grid(height, width int) [][]vector {
	lines := make([][]vector, height)
	for r := range lines {
		lines[r] = vectors(vector(r*width), width)
	}
	return lines
}

// A target writes a program's instructions for one element type. Its methods take the destination first, as Arm's manual does.
type target struct {
	*program
	elementBytes int // 4 or 8
}

func (t target) single() bool { return t.elementBytes == 4 }
func (t target) lanes() int   { return vectorBytes / t.elementBytes }

// shift turns a number of elements into bytes.
func (t target) shift() int { return bits.TrailingZeros(uint(t.elementBytes)) }

func (t target) pick(single, double string) string {
	if t.single() {
		return single
	}
	return double
}

func (t target) suffix() string      { return t.pick("NEONF32", "NEONF64") }
func (t target) arrangement() string { return t.pick("S4", "D2") }
func (t target) moveScalar() string  { return t.pick("FMOVS", "FMOVD") }

func (t target) function(name, signature string) { t.begin(name+t.suffix(), signature) }

// load fills registers from consecutive memory, in pairs where it can.
func (t target) load(base register, offset int, into ...vector) {
	for ; len(into) > 1; into, offset = into[2:], offset+2*vectorBytes {
		t.emit("FLDPQ %d(%v), (F%d, F%d)", offset, base, into[0], into[1])
	}
	for _, v := range into {
		t.emit("FMOVQ %d(%v), F%d", offset, base, v)
	}
}

func (t target) store(base register, offset int, from ...vector) {
	for ; len(from) > 1; from, offset = from[2:], offset+2*vectorBytes {
		t.emit("FSTPQ (F%d, F%d), %d(%v)", from[0], from[1], offset, base)
	}
	for _, v := range from {
		t.emit("FMOVQ F%d, %d(%v)", v, offset, base)
	}
}

// read is load, and moves the pointer past what it loaded.
func (t target) read(pointer register, into ...vector) {
	t.load(pointer, 0, into...)
	t.skip(len(into)*vectorBytes, pointer)
}

func (t target) write(pointer register, from ...vector) {
	t.store(pointer, 0, from...)
	t.skip(len(from)*vectorBytes, pointer)
}

// readScalar loads one element into the first lane, and moves the pointer past it.
func (t target) readScalar(pointer register, into vector) {
	t.emit("%s.P %d(%v), F%d", t.moveScalar(), t.elementBytes, pointer, into)
}

func (t target) broadcast(into vector, pointer register) {
	t.emit("VLD1R (%v), [V%d.%s]", pointer, into, t.arrangement())
}

// broadcastArgument fills a register with a float64 argument.
func (t target) broadcastArgument(into vector, name string) {
	t.emit("FMOVD %s, F%d", t.slot(name), into)
	t.emit("VDUP V%d.D[0], V%[1]d.D2", into)
}

func (t target) zero(list ...vector) {
	for _, v := range list {
		t.emit("VMOVI $0, V%d.B16", v)
	}
}

// native writes an instruction on three vectors that Go's assembler knows.
func (t target) native(name, arrangement string, d, n, m vector) {
	t.emit("%s V%d.%s, V%d.%[3]s, V%[5]d.%[3]s", name, m, arrangement, n, d)
}

func (t target) addProduct(sum, a, b vector) { t.native("VFMLA", t.arrangement(), sum, a, b) }
func (t target) subProduct(sum, a, b vector) { t.native("VFMLS", t.arrangement(), sum, a, b) }
func (t target) and(d, a, b vector)          { t.native("VAND", "B16", d, a, b) }

func (t target) move(d, a vector) { t.emit("VMOV V%d.B16, V%d.B16", a, d) }

// replaceUnless sets the lanes of d where the mask is clear to those of other.
func (t target) replaceUnless(d, other, mask vector) { t.native("VBIF", "B16", d, other, mask) }

// total leaves the sum of all lanes of some registers, 1, 2 or 4 of them, as a float64 in the first lane of the first.
func (t target) total(list ...vector) {
	for half := len(list) / 2; half > 0; half /= 2 {
		for i := range half {
			t.add(list[i], list[i], list[half+i])
		}
	}
	for range t.lanes() / 2 {
		t.addPairs(list[0], list[0], list[0])
	}
	if t.single() {
		t.emit("FCVTSD F%d, F%[1]d", list[0])
	}
}

// addToNext adds a float64 in a first lane to the next of some sums.
func (t target) addToNext(sums register, value, spare vector) {
	t.emit("FMOVD (%v), F%d", sums, spare)
	t.emit("FADDD F%d, F%d", value, spare)
	t.emit("FMOVD.P F%d, 8(%v)", spare, sums)
}

func (t target) result(name string, value vector) { t.emit("FMOVD F%d, %s", value, t.slot(name)) }

// gnu names a register as Arm's manual does.
func (t target) gnu(v vector) string { return fmt.Sprintf("v%d.%s", v, t.pick("4s", "2d")) }
