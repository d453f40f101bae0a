package main

// A row's list of lines is padded to a multiple of countGroup. A line has a byte for each column, in countVectors vectors.
const countGroup, countVectors = 8, 4

// Registers of decays, four of each.
const (
	distances vector = 4 * iota
	lowValues
	highValues
	planes // one byte of each of 16 floats
	halves // two bytes of them
	lowTable
	highTable
	digit   // one
	fifteen = digit + 1
)

func (t target) decays() {
	t.function("decays", "(out *byte, outStride int, start *int, lines *uint16, norms *uint8, rows *int32, count int, panel, digits *uint8)")
	out, outStride, start, lines := t.argument("out"), t.argument("outStride"), t.argument("start"), t.argument("lines")
	norms, rows, panel := t.argument("norms"), t.argument("rows"), t.argument("panel")
	t.load(t.argument("digits"), 0, vectors(lowTable, 8)...)
	t.emit("VMOVI $15, V%d.B16", fifteen)
	t.countDown("row", t.argument("count"), 1, func() {
		row, line := t.nextRow(rows), t.register()
		entry, length := t.span(start, row)
		t.emit("ADD %v<<1, %v, %[1]v", entry, lines)
		t.emit("ADD %v, %v", norms, row)
		t.emit("VLD1R (%v), [V%d.B16]", row, digit)
		t.load(panel, 0, vectors(distances, countVectors)...)
		for _, distance := range vectors(distances, countVectors) {
			t.native("VADD", "B16", distance, distance, digit)
		}
		t.countDown("group", length, countGroup, func() {
			for i := range countGroup {
				t.emit("MOVHU %d(%v), %v", 2*i, entry, line)
				t.emit("ADD %v<<3, %v, %[1]v", line, panel)
				t.load(line, 0, vectors(planes, countVectors)...)
				for v := range vector(countVectors) {
					t.native("VADD", "B16", distances+v, distances+v, planes+v)
				}
			}
			t.skip(2*countGroup, entry)
		})
		for v, distance := range vectors(distances, countVectors) {
			t.and(digit, distance, fifteen)
			t.lookUpDigits(lowValues, lowTable)
			t.emit("VUSHR $4, V%d.B16, V%d.B16", distance, digit)
			t.lookUpDigits(highValues, highTable)
			for i := range vector(4) {
				t.mul(lowValues+i, lowValues+i, highValues+i)
				t.store(out, (v/2*8+2*int(i)+v%2)*vectorBytes, lowValues+i) // this undoes simd.countPlace
			}
		}
		t.emit("ADD %v, %v", outStride, out)
	})
	t.emit("RET")
}

// lookUpDigits finds the floats for 16 digits, a byte of them at a time, and leaves them in four registers.
func (t target) lookUpDigits(values, table vector) {
	for b := range vector(4) {
		t.emit("VTBL V%d.B16, [V%d.B16], V%d.B16", digit, table+b, planes+b)
	}
	for i, zip := range []string{"VZIP1", "VZIP2"} {
		low, high := halves+vector(2*i), halves+vector(2*i+1)
		t.native(zip, "B16", low, planes, planes+1)
		t.native(zip, "B16", high, planes+2, planes+3)
		t.native("VZIP1", "H8", values+vector(2*i), low, high)
		t.native("VZIP2", "H8", values+vector(2*i+1), low, high)
	}
}
