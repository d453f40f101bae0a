package main

// batch vectors of a line, from V0 on, go through a kernel function side by side.
const batch = 8

// Registers of finish, after the batch.
const (
	firstWork  vector = batch // a batch of them
	secondWork vector = 2 * batch
	spares     vector = 3 * batch  // two
	lineSums          = spares + 2 // two
	rowTerm           = lineSums + 2
	gain              = rowTerm + 1
	floor             = gain + 1
	rounder           = floor + 1
)

func (t target) finish() {
	table := t.constantTable()
	t.function("finish", "(tile *byte, stride int, rows *int32, count int, rowTerms, columnTerms, gain *byte, shape, degree int, weights *byte, sums *float64)")
	tile, stride, rows, count := t.argument("tile"), t.argument("stride"), t.argument("rows"), t.argument("count")
	rowTerms, columnTerms, shape := t.argument("rowTerms"), t.argument("columnTerms"), t.argument("shape")
	weights, sums, constants := t.argument("weights"), t.argument("sums"), t.holding(table)
	t.broadcast(gain, t.argument("gain"))
	t.load(constants, floorAt, floor)
	t.load(constants, rounderAt, rounder)
	// The functions are in the order of simd.Shape. The first is the identity, which has no terms.
	for number, apply := range []func(register){nil, t.exp2, t.power, t.tanh, t.expRoot} {
		other := t.newLabel("other_shape")
		t.emit("CMP $%d, %v", number, shape)
		t.emit("BNE %s", other)
		t.countDown("line", count, 1, func() {
			if apply != nil {
				term := t.nextRow(rows)
				t.emit("ADD %v<<%d, %v, %[1]v", term, t.shift(), rowTerms)
				t.broadcast(rowTerm, term)
			}
			for offset := 0; offset < panelBytes; offset += batch * vectorBytes {
				t.load(tile, offset, vectors(0, batch)...)
				if apply != nil {
					t.load(columnTerms, offset, vectors(firstWork, batch)...)
					each(
						func(i vector) { t.add(i, i, firstWork+i) },
						func(i vector) { t.add(i, i, rowTerm) },
						func(i vector) { t.mul(i, i, gain) })
					apply(constants)
				}
				t.deliver(offset, tile, weights, sums)
			}
			t.emit("ADD %v, %v", stride, tile)
		})
		t.place(other)
	}
	t.emit("RET")
}

// deliver adds the weighted batch to the line's sum or, without weights, stores it.
func (t target) deliver(offset int, tile, weights, sums register) {
	store, delivered := t.newLabel("store"), t.newLabel("delivered")
	t.emit("CBZ %v, %s", weights, store)
	t.load(weights, offset, vectors(firstWork, batch)...)
	each(func(i vector) {
		if offset == 0 && i < 2 {
			t.mul(lineSums+i, i, firstWork+i)
		} else {
			t.addProduct(lineSums+i%2, i, firstWork+i)
		}
	})
	if offset+batch*vectorBytes == panelBytes {
		t.total(vectors(lineSums, 2)...)
		t.addToNext(sums, lineSums, spares)
	}
	t.emit("B %s", delivered)
	t.place(store)
	t.store(tile, offset, vectors(0, batch)...)
	t.place(delivered)
}
