package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panelBytes is the length of one feature's line in a panel.
const panelBytes = 256

// A target is an instruction set and an element type.
type target struct {
	vectorBytes  int // 64 for AVX-512, 32 for AVX2
	elementBytes int // 4 or 8
}

func (t target) avx512() bool { return t.vectorBytes == 64 }
func (t target) single() bool { return t.elementBytes == 4 }
func (t target) scale() uint8 { return uint8(t.elementBytes) }

// panelVectors is the number of vectors in one line of a panel.
func (t target) panelVectors() int { return panelBytes / t.vectorBytes }

func (t target) suffix() string {
	if t.avx512() {
		return fmt.Sprintf("AVX512F%d", 8*t.elementBytes)
	}
	return fmt.Sprintf("AVX2F%d", 8*t.elementBytes)
}

func (t target) function(name, parameters string) {
	TEXT(name+t.suffix(), NOSPLIT, "func"+parameters)
	Pragma("noescape")
}

func leave() {
	VZEROUPPER()
	RET()
}

func argument(name string) reg.Register { return Load(Param(name), GP64()) }

// vector returns register i at the target's width. Vector registers are
// assigned by hand, so that AVX2 code cannot be given one above 15.
func (t target) vector(i int) reg.VecPhysical {
	if t.avx512() {
		return physical(i, reg.S512)
	}
	if i > 15 {
		panic("AVX2 has 16 vector registers")
	}
	return physical(i, reg.S256)
}

func physical(i int, width reg.Spec) reg.VecPhysical {
	return reg.Vector.Lookup(reg.Index(i), width).(reg.VecPhysical)
}

func xmm(i int) reg.VecPhysical { return physical(i, reg.S128) }
func ymm(i int) reg.VecPhysical { return physical(i, reg.S256) }

// at addresses the i'th vector after base.
func (t target) at(base reg.Register, i int) Mem {
	return Mem{Base: base, Disp: i * t.vectorBytes}
}

func (t target) pick(single, double func(...Op), operands ...Op) {
	if t.single() {
		single(operands...)
	} else {
		double(operands...)
	}
}

// Operands are in Go's order: the destination is last.

func (t target) move(o ...Op)      { t.pick(VMOVUPS, VMOVUPD, o...) }
func (t target) add(o ...Op)       { t.pick(VADDPS, VADDPD, o...) }
func (t target) sub(o ...Op)       { t.pick(VSUBPS, VSUBPD, o...) }
func (t target) mul(o ...Op)       { t.pick(VMULPS, VMULPD, o...) }
func (t target) div(o ...Op)       { t.pick(VDIVPS, VDIVPD, o...) }
func (t target) sqrt(o ...Op)      { t.pick(VSQRTPS, VSQRTPD, o...) }
func (t target) min(o ...Op)       { t.pick(VMINPS, VMINPD, o...) }
func (t target) max(o ...Op)       { t.pick(VMAXPS, VMAXPD, o...) }
func (t target) and(o ...Op)       { t.pick(VANDPS, VANDPD, o...) }
func (t target) compare(o ...Op)   { t.pick(VCMPPS, VCMPPD, o...) }
func (t target) broadcast(o ...Op) { t.pick(VBROADCASTSS, VBROADCASTSD, o...) }
func (t target) zero(v Op)         { VXORPS(v, v, v) }

// addProduct is sum += a·b.
func (t target) addProduct(a, b, sum Op) { t.pick(VFMADD231PS, VFMADD231PD, a, b, sum) }

// subProduct is sum −= a·b.
func (t target) subProduct(a, b, sum Op) { t.pick(VFNMADD231PS, VFNMADD231PD, a, b, sum) }

// horner is p = p·x + c.
func (t target) horner(c, x, p Op) { t.pick(VFMADD213PS, VFMADD213PD, c, x, p) }

// greaterThan is the VCMP predicate GT_OQ.
const greaterThan = U8(0x1e)

// reduce folds the lanes of register v with op, and leaves the result in its
// low lane as a float64. Both registers must be below 16.
func (t target) reduce(op func(...Op), v, spare int) {
	if t.avx512() {
		VEXTRACTF64X4(U8(1), t.vector(v), ymm(spare))
		op(ymm(spare), ymm(v), ymm(v))
	}
	VEXTRACTF128(U8(1), ymm(v), xmm(spare))
	op(xmm(spare), xmm(v), xmm(v))
	VUNPCKHPD(xmm(v), xmm(v), xmm(spare))
	op(xmm(spare), xmm(v), xmm(v))
	if t.single() {
		VMOVSHDUP(xmm(v), xmm(spare))
		op(xmm(spare), xmm(v), xmm(v))
		VCVTSS2SD(xmm(v), xmm(v), xmm(v))
	}
}

// countDown emits "for ; counter >= step; counter -= step { body }".
func countDown(label string, counter reg.Register, step int, body func()) {
	CMPQ(counter, U8(step))
	JL(LabelRef(label + "_done"))
	Label(label)
	body()
	SUBQ(U8(step), counter)
	CMPQ(counter, U8(step))
	JGE(LabelRef(label))
	Label(label + "_done")
}

// countUp emits "for ; index < end; index += step { body }".
func countUp(label string, index, end Op, step int, body func()) {
	CMPQ(index, end)
	JGE(LabelRef(label + "_done"))
	Label(label)
	body()
	ADDQ(U8(step), index)
	CMPQ(index, end)
	JL(LabelRef(label))
	Label(label + "_done")
}

func zeroed() reg.Register {
	r := GP64()
	XORQ(r, r)
	return r
}

// rowAddress returns base + rows[i]·stride, for int32 row numbers.
func rowAddress(rows reg.Register, i int, base, stride Op) reg.Register {
	address := GP64()
	MOVLQSX(Mem{Base: rows, Disp: 4 * i}, address)
	IMULQ(stride, address)
	ADDQ(base, address)
	return address
}

// inFrame addresses an argument where the caller left it, to spare a register.
func inFrame(name string) Mem {
	component, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return component.Addr
}
