package main

// substitute solves for one strip of the columns after another. Its lines go in groups, which share the loads of earlier lines.
func (t target) substitute() {
	t.function("substitute", "(block, triangle, inverses *float64)")
	const order, height, strip = 32, 4, 4
	const loaded, weights, inverse = 16, 20, 22
	sums, top := grid(height, strip), t.argument("block")
	t.countDown("strip", t.constant(panelVectors), strip, func() {
		column, inverses, solved := t.argument("triangle"), t.argument("inverses"), t.constant(0)
		own := t.copyOf(top)
		t.countDown("group", t.constant(order), height, func() {
			for r := range sums {
				t.load(own, r*panelBytes, sums[r]...)
			}
			earlier, entries := t.copyOf(top), t.copyOf(column)
			// subtract takes multiples of a solved line from the group's lines, from first on.
			subtract := func(line []vector, first int) {
				t.load(entries, 0, weights, weights+1)
				t.skip(panelBytes, entries)
				for r := first; r < height; r++ {
					for v, sum := range sums[r] {
						t.subMultiple(sum, line[v], t.element(weights, r))
					}
				}
			}
			t.countDown("earlier", t.copyOf(solved), 1, func() {
				t.load(earlier, 0, vectors(loaded, strip)...)
				t.skip(panelBytes, earlier)
				subtract(vectors(loaded, strip), 0)
			})
			t.read(inverses, inverse, inverse+1)
			for r, line := range sums {
				for _, sum := range line {
					t.multiple(sum, sum, t.element(inverse, r))
				}
				t.store(own, r*panelBytes, line...)
				if r+1 < height {
					subtract(line, r+1)
				}
			}
			t.skip(height*panelBytes, own)
			t.skip(height*t.elementBytes, column)
			t.skip(height, solved)
		})
		t.skip(strip*vectorBytes, top)
	})
	t.emit("RET")
}
