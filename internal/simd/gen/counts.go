package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A row's list of lines is padded to a multiple of countGroup.
const countGroup = 8

// Registers of decays, after four for each digit's values.
const (
	digitRegister = 8 + iota
	byteRegister
	fifteenRegister
	distanceRegister // and the next
)

func (t target) decays() {
	t.function("decays", "(out *byte, outStride int, start *int, lines *uint16, norms *uint8, rows *int32, count int, panel, digits *uint8)")
	out, start, lines, norms := argument("out"), argument("start"), argument("lines"), argument("norms")
	rows, count, panel, digits := argument("rows"), argument("count"), argument("panel"), argument("digits")
	fifteen := GP32()
	MOVL(U32(15), fifteen)
	VMOVD(fifteen, xmm(fifteenRegister))
	VPBROADCASTB(xmm(fifteenRegister), ymm(fifteenRegister))
	distances := []Op{ymm(distanceRegister), ymm(distanceRegister + 1)}
	countDown("row", count, 1, func() {
		row, entry, end := GP64(), GP64(), GP64()
		MOVLQSX(Mem{Base: rows}, row)
		MOVQ(Mem{Base: start, Index: row, Scale: 8}, entry)
		MOVQ(Mem{Base: start, Index: row, Scale: 8, Disp: 8}, end)
		VPBROADCASTB(Mem{Base: norms, Index: row, Scale: 1}, ymm(byteRegister))
		for v, distance := range distances {
			VPADDB(t.at(panel, v), ymm(byteRegister), distance)
		}
		countUp("group", entry, end, countGroup, func() {
			for i := range countGroup {
				line := GP64()
				MOVWQZX(Mem{Base: lines, Index: entry, Scale: 2, Disp: 2 * i}, line)
				for v, distance := range distances {
					VPADDB(Mem{Base: panel, Index: line, Scale: 8, Disp: v * t.vectorBytes}, distance, distance)
				}
			}
		})
		for half, distance := range distances {
			low := lookUpDigit(digits, 0, distance)
			VPSRLW(U8(4), distance, distance)
			for v, high := range lookUpDigit(digits, 1, distance) {
				t.mul(low[v], high, high)
				t.move(high, t.at(out, 4*half+v))
			}
		}
		ADDQ(inFrame("outStride"), out)
		ADDQ(U8(4), rows)
	})
	leave()
}

// lookUpDigit finds the floats for the low digits of 32 bytes, a byte of them at a time.
// It returns their registers in the columns' order.
func lookUpDigit(digits reg.Register, place int, bytes Op) [4]Op {
	a, b, c, d := ymm(4*place), ymm(4*place+1), ymm(4*place+2), ymm(4*place+3)
	digit, spare := ymm(digitRegister), ymm(byteRegister)
	VPAND(ymm(fifteenRegister), bytes, digit)
	for i, plane := range []Op{a, b, c, d} {
		VBROADCASTI128(Mem{Base: digits, Disp: 16 * (4*place + i)}, plane)
		VPSHUFB(digit, plane, plane)
	}
	VPUNPCKLBW(b, a, spare)
	VPUNPCKHBW(b, a, digit)
	VPUNPCKLBW(d, c, b)
	VPUNPCKHBW(d, c, d)
	VPUNPCKLWD(b, spare, a)
	VPUNPCKHWD(b, spare, b)
	VPUNPCKLWD(d, digit, c)
	VPUNPCKHWD(d, digit, d)
	return [4]Op{a, b, c, d}
}
