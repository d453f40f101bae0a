package main

import "slices"

// bandRows rows of a symmetric matrix end at the same column. Of those, symmetricRows are read side by side.
const bandRows, symmetricRows = 16, 4

// symmetricProduct uses each entry left of a band's diagonal square twice: in its row's sum, and in its column's.
func (t target) symmetricProduct() {
	t.function("symmetricProduct", "(sums, x, matrix *float32, stride, from, to int)")
	const strip, values, mirrored, entries, own = bandRows / 4, 16, 20, 24, 28
	sums, x, line, stride := t.argument("sums"), t.argument("x"), t.argument("matrix"), t.argument("stride")
	row, count, dots := t.argument("from"), t.argument("to"), grid(symmetricRows, strip)
	t.emit("SUB %v, %v", row, count)
	t.emit("MADD %v, %v, %v, %[2]v", stride, line, row)
	t.countDown("rows", count, symmetricRows, func() {
		addresses := make([]register, symmetricRows)
		for r := range addresses {
			addresses[r] = t.copyOf(line)
			t.emit("ADD %v, %v", stride, line)
		}
		at, nextValues, nextSums := t.register(), t.copyOf(x), t.copyOf(sums)
		t.emit("ADD %v<<2, %v, %v", row, x, at)
		t.load(at, 0, own)
		t.zero(slices.Concat(dots...)...)
		columns := func(mirror bool) {
			t.read(nextValues, vectors(values, strip)...)
			for r, address := range addresses {
				t.read(address, vectors(entries, strip)...)
				for v := range vector(strip) {
					t.addProduct(dots[r][v], entries+v, values+v)
					if mirror {
						t.addMultiple(mirrored+v, entries+v, element{own, r})
					}
				}
			}
		}
		t.countDown("columns", t.copyOf(row), bandRows, func() {
			t.load(nextSums, 0, vectors(mirrored, strip)...)
			columns(true)
			t.write(nextSums, vectors(mirrored, strip)...)
		})
		columns(false)
		all := slices.Concat(dots...)
		for n := len(all) / 2; n > 0; n /= 2 { // which leaves each row's sum in its lane of the first
			for i := range n {
				t.addPairs(all[i], all[2*i], all[2*i+1])
			}
		}
		t.emit("ADD %v<<2, %v, %v", row, sums, at)
		t.load(at, 0, mirrored)
		t.add(mirrored, mirrored, all[0])
		t.store(at, 0, mirrored)
		t.skip(symmetricRows, row)
	})
	t.emit("RET")
}
