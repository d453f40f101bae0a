package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// peak runs 12 independent chains of multiply-adds in registers, enough to fill two units of latency 6.
func (t target) peak() {
	const chains = 12
	t.function("peak", "(rounds int)")
	for i := range chains + 1 {
		t.zero(t.vector(i))
	}
	rounds := argument("rounds")
	Label("round")
	for i := range chains {
		t.addProduct(t.vector(chains), t.vector(chains), t.vector(i))
	}
	SUBQ(U8(1), rounds)
	JG(LabelRef("round"))
	leave()
}
