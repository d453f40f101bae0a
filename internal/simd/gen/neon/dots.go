package main

import "slices"

// denseRows rows share each load of denseStrip vectors from the panel. That makes 24 sums,
// and with a vector from each row and two from the panel it fills the registers.
const denseRows, denseStrip = 6, 4

// A strip of a long panel is read in steps of a line, and is asked for this far ahead.
const linesAhead = 24

// The panel's vectors pass through these two. The core renames them, so a load does not wait for earlier products.
var factors = vectors(30, 2)

func (t target) denseDots() {
	t.function("denseDots", "(out *byte, outStride int, values *byte, rowBytes int, rows *int32, count int, panel *byte)")
	out, outStride, values, rowBytes := t.argument("out"), t.argument("outStride"), t.argument("values"), t.argument("rowBytes")
	rows, count := t.argument("rows"), t.argument("count")
	group := func(height, strip int) {
		addresses, sums := t.nextRows(height, rows, values, rowBytes), grid(height, strip)
		top, corner := t.argument("panel"), t.copyOf(out)
		t.countDown("strip", t.constant(panelVectors), strip, func() {
			t.denseStrip(sums, addresses, t.copyOf(top), t.copyOf(rowBytes))
			cursor := t.copyOf(corner)
			for r, address := range addresses {
				t.store(cursor, 0, sums[r]...)
				t.emit("ADD %v, %v", outStride, cursor)
				t.emit("SUB %v, %v", rowBytes, address)
			}
			t.skip(strip*vectorBytes, top, corner)
		})
		t.emit("MADD %v, %v, %v, %[2]v", outStride, out, t.constant(height))
	}
	t.countDown("many", count, denseRows, func() { group(denseRows, denseStrip) })
	t.countDown("one", count, 1, func() { group(1, panelVectors) })
	t.emit("RET")
}

// denseStrip multiplies whole rows by a strip of the panel. It takes a vector of features at a time, and then single ones.
func (t target) denseStrip(sums [][]vector, addresses []register, line, remaining register) {
	const entries = denseRows * denseStrip
	t.zero(slices.Concat(sums...)...)
	t.countDown("features", remaining, vectorBytes, func() {
		for r, address := range addresses {
			t.emit("FMOVQ.P %d(%v), F%d", vectorBytes, address, entries+r)
		}
		for lane := range t.lanes() {
			t.emit("PRFM %d(%v), PLDL1KEEP", (linesAhead+lane)*panelBytes, line)
			t.addLine(sums, line, lane*panelBytes, element{entries, lane})
		}
		t.skip(t.lanes()*panelBytes, line)
	})
	t.countDown("feature", remaining, t.elementBytes, func() {
		for r, address := range addresses {
			t.readScalar(address, entries+vector(r))
		}
		t.addLine(sums, line, 0, element{entries, 0})
		t.skip(panelBytes, line)
	})
}

// addLine adds multiples of a line in memory to each line of sums: the first by an element, and the others by that lane of the next registers.
func (t target) addLine(sums [][]vector, line register, offset int, first element) {
	for v := 0; v < len(sums[0]); v += len(factors) {
		t.load(line, offset+v*vectorBytes, factors...)
		for r := range sums {
			for i, factor := range factors {
				t.addMultiple(sums[r][v+i], factor, element{first.vector + vector(r), first.lane})
			}
		}
	}
}

func (t target) sparseDots() {
	t.function("sparseDots", "(out *byte, outStride int, start *int, features *int32, values *byte, rows *int32, count int, panel *byte)")
	out, outStride, start, features := t.argument("out"), t.argument("outStride"), t.argument("start"), t.argument("features")
	values, rows, panel := t.argument("values"), t.argument("rows"), t.argument("panel")
	const entry = panelVectors
	sums := grid(1, panelVectors)
	t.countDown("row", t.argument("count"), 1, func() {
		first, length := t.span(start, t.nextRow(rows))
		feature, value := t.register(), t.register()
		t.emit("ADD %v<<2, %v, %v", first, features, feature)
		t.emit("ADD %v<<%d, %v, %v", first, t.shift(), values, value)
		t.zero(sums[0]...)
		t.countDown("nonzero", length, 1, func() {
			line := t.nextRow(feature)
			t.emit("ADD %v<<8, %v, %[1]v", line, panel) // × panelBytes
			t.readScalar(value, entry)
			t.addLine(sums, line, 0, element{entry, 0})
		})
		t.store(out, 0, sums[0]...)
		t.emit("ADD %v, %v", outStride, out)
	})
	t.emit("RET")
}
