package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// substitute takes the lines in groups that fill the registers, so that they share the loads of earlier lines.
func (t target) substitute() {
	t.function("substitute", "(block, triangle, inverses *float64)")
	block, triangle, inverses := argument("block"), argument("triangle"), argument("inverses")
	width, height := t.panelVectors(), 1
	if t.avx512() {
		height = 4
	}
	sum := func(r, v int) Op { return t.vector(r*width + v) }
	factor, line, column, end := t.vector(height*width), GP64(), GP64(), GP64()
	MOVQ(block, line)
	MOVQ(triangle, column)
	LEAQ(Mem{Base: block, Disp: panelBytes * panelBytes / 8}, end)
	Label("group")
	for i := range height * width {
		t.move(t.at(line, i), t.vector(i))
	}
	earlier, weights := GP64(), GP64()
	MOVQ(block, earlier)
	MOVQ(column, weights)
	CMPQ(earlier, line)
	JEQ(LabelRef("own"))
	Label("earlier")
	loaded := func(v int) Op { return t.at(earlier, v) }
	if height > 1 {
		loaded = func(v int) Op { return t.vector(height*width + 1 + v) }
		for v := range width {
			t.move(t.at(earlier, v), loaded(v))
		}
	}
	for r := range height {
		t.broadcast(Mem{Base: weights, Disp: 8 * r}, factor)
		for v := range width {
			t.subProduct(loaded(v), factor, sum(r, v))
		}
	}
	ADDQ(U32(panelBytes), earlier)
	ADDQ(U32(panelBytes), weights)
	CMPQ(earlier, line)
	JNE(LabelRef("earlier"))
	Label("own")
	for r := range height {
		t.broadcast(Mem{Base: inverses, Disp: 8 * r}, factor)
		for v := range width {
			t.mul(factor, sum(r, v), sum(r, v))
			t.move(sum(r, v), t.at(line, r*width+v))
		}
		for later := r + 1; later < height; later++ {
			t.broadcast(Mem{Base: weights, Disp: r*panelBytes + 8*later}, factor)
			for v := range width {
				t.subProduct(sum(r, v), factor, sum(later, v))
			}
		}
	}
	ADDQ(U32(height*panelBytes), line)
	ADDQ(U8(8*height), column)
	ADDQ(U8(8*height), inverses)
	CMPQ(line, end)
	JNE(LabelRef("group"))
	leave()
}
