package main

// peak runs 24 independent chains of multiply-adds in registers, enough to fill four units of latency 6.
func (t target) peak() {
	const chains = 24
	t.function("peak", "(rounds int)")
	t.zero(vectors(0, chains+1)...)
	t.countDown("round", t.argument("rounds"), 1, func() {
		for _, sum := range vectors(0, chains) {
			t.addProduct(sum, chains, chains)
		}
	})
	t.emit("RET")
}
