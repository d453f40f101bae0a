package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// denseRows rows share each load from the panel: with AVX-512 that makes 24
// accumulators, and with AVX2 12.
const denseRows = 6

// A strip of a long panel is read in steps that the hardware does not foresee, so it is asked for this far ahead.
const linesAhead, cacheLineBytes = 24, 64

func (t target) denseDots() {
	t.function("denseDots", "(out *byte, outStride int, values *byte, rowBytes int, rows *int32, count int, panel *byte)")
	t.denseGroups(false)
}

// gridDistances is denseDots on pairs of 16-bit integers. The word after those is a squared norm.
func (t target) gridDistances() {
	t.function("gridDistances", "(out *byte, outStride int, values *byte, rowBytes, pairBytes int, rows *int32, count int, panel *byte)")
	t.denseGroups(true)
}

func (t target) denseGroups(onGrid bool) {
	out, rows, count := argument("out"), argument("rows"), argument("count")
	strip := 2
	if t.avx512() {
		strip = 4
	}
	countDown("many", count, denseRows, func() { t.denseGroup(out, rows, denseRows, strip, onGrid) })
	countDown("one", count, 1, func() { t.denseGroup(out, rows, 1, t.panelVectors(), onGrid) })
	leave()
}

// denseGroup multiplies height rows by the panel, strip vectors at a time.
func (t target) denseGroup(out, rows reg.Register, height, strip int, onGrid bool) {
	sum := func(r, v int) Op { return t.vector(r*strip + v) }
	address := make([]reg.Register, height)
	for r := range address {
		address[r] = rowAddress(rows, r, inFrame("values"), inFrame("rowBytes"))
	}
	column := zeroed()
	label := fmt.Sprintf("strip%d", height)
	Label(label)
	line := argument("panel")
	ADDQ(column, line)
	for i := range height * strip {
		t.zero(t.vector(i))
	}
	offset, end := zeroed(), "rowBytes"
	if onGrid {
		end = "pairBytes"
	}
	countUp(fmt.Sprintf("feature%d", height), offset, inFrame(end), t.elementBytes, func() {
		for ahead := 0; ahead < strip*t.vectorBytes && !onGrid; ahead += cacheLineBytes {
			PREFETCHT0(Mem{Base: line, Disp: linesAhead*panelBytes + ahead})
		}
		next := height * strip
		factor := make([]Op, strip)
		for v := range factor {
			factor[v] = t.at(line, v)
			if height > 1 {
				t.move(factor[v], t.vector(next))
				factor[v] = t.vector(next)
				next++
			}
		}
		for r := range height {
			value, spare := t.vector(next+r%2), t.vector(next+1-r%2)
			t.broadcast(Mem{Base: address[r], Index: offset, Scale: 1}, value)
			for v := range strip {
				if onGrid {
					VPMADDWD(factor[v], value, spare)
					VPADDD(spare, sum(r, v), sum(r, v))
				} else {
					t.addProduct(factor[v], value, sum(r, v))
				}
			}
		}
		ADDQ(U32(panelBytes), line)
	})
	for r := 0; r < height && onGrid; r++ { // ‖x‖² + ‖z‖² − 2xᵀz
		rowNorm, norms := t.vector(height*strip), t.vector(height*strip+1)
		t.broadcast(Mem{Base: address[r], Index: offset, Scale: 1}, rowNorm)
		for v := range strip {
			VPADDD(t.at(line, v), rowNorm, norms)
			VPADDD(sum(r, v), sum(r, v), sum(r, v))
			VPSUBD(sum(r, v), norms, sum(r, v))
			VCVTDQ2PS(sum(r, v), sum(r, v))
		}
	}
	cursor := GP64()
	LEAQ(Mem{Base: out, Index: column, Scale: 1}, cursor)
	for r := range height {
		for v := range strip {
			t.move(sum(r, v), t.at(cursor, v))
		}
		ADDQ(inFrame("outStride"), cursor)
	}
	ADDQ(U32(strip*t.vectorBytes), column)
	CMPQ(column, U32(panelBytes))
	JL(LabelRef(label))
	LEAQ(Mem{Base: cursor, Disp: strip*t.vectorBytes - panelBytes}, out)
	ADDQ(U8(4*height), rows)
}

func (t target) sparseDots() {
	t.function("sparseDots", "(out *byte, outStride int, start *int, features *int32, values *byte, rows *int32, count int, panel *byte)")
	out, start, features, values := argument("out"), argument("start"), argument("features"), argument("values")
	rows, count, panel := argument("rows"), argument("count"), argument("panel")
	width := t.panelVectors()
	countDown("row", count, 1, func() {
		row, entry, end := GP64(), GP64(), GP64()
		MOVLQSX(Mem{Base: rows}, row)
		MOVQ(Mem{Base: start, Index: row, Scale: 8}, entry)
		MOVQ(Mem{Base: start, Index: row, Scale: 8, Disp: 8}, end)
		for v := range width {
			t.zero(t.vector(v))
		}
		countUp("nonzero", entry, end, 1, func() {
			line := GP64()
			MOVLQSX(Mem{Base: features, Index: entry, Scale: 4}, line)
			SHLQ(U8(8), line) // × panelBytes
			ADDQ(panel, line)
			t.broadcast(Mem{Base: values, Index: entry, Scale: t.scale()}, t.vector(width))
			for v := range width {
				t.addProduct(t.at(line, v), t.vector(width), t.vector(v))
			}
		})
		for v := range width {
			t.move(t.vector(v), t.at(out, v))
		}
		ADDQ(inFrame("outStride"), out)
		ADDQ(U8(4), rows)
	})
	leave()
}
