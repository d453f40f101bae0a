package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transpose turns 32 bytes' worth of rows into columns of a panel, 16 bytes of each row at a time.
// The second half of the rows goes into the upper lanes, so no shuffle crosses them. Memory
// sets its pace, so AVX2 serves both tiers.
func (t target) transpose() {
	t.function("transpose", "(panel, values *byte, rowBytes int, rows *int32, usedBytes int)")
	line, rows, half := argument("panel"), argument("rows"), 16/t.elementBytes
	address := make([]reg.Register, 2*half)
	for r := range address {
		address[r] = rowAddress(rows, r, inFrame("values"), inFrame("rowBytes"))
	}
	offset := zeroed()
	countUp("features", offset, inFrame("usedBytes"), 16, func() {
		for r := range half {
			VMOVUPS(Mem{Base: address[r], Index: offset, Scale: 1}, xmm(r))
			VINSERTF128(U8(1), Mem{Base: address[half+r], Index: offset, Scale: 1}, ymm(r), ymm(r))
		}
		pairs := [][2]int{{0, 1}}
		if t.single() {
			VUNPCKLPS(ymm(1), ymm(0), ymm(4))
			VUNPCKHPS(ymm(1), ymm(0), ymm(5))
			VUNPCKLPS(ymm(3), ymm(2), ymm(6))
			VUNPCKHPS(ymm(3), ymm(2), ymm(7))
			pairs = [][2]int{{4, 6}, {5, 7}}
		}
		for i, pair := range pairs {
			VUNPCKLPD(ymm(pair[1]), ymm(pair[0]), ymm(8))
			VUNPCKHPD(ymm(pair[1]), ymm(pair[0]), ymm(9))
			VMOVUPS(ymm(8), Mem{Base: line, Disp: 2 * i * panelBytes})
			VMOVUPS(ymm(9), Mem{Base: line, Disp: (2*i + 1) * panelBytes})
		}
		ADDQ(U32(half*panelBytes), line)
	})
	leave()
}
