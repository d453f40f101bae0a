package main

// transpose turns 32 bytes' worth of rows into columns of a panel, a vector of each row at a time. Those make two squares.
func (t target) transpose() {
	t.function("transpose", "(panel, values *byte, rowBytes int, rows *int32, usedBytes int)")
	line, side := t.argument("panel"), t.lanes()
	addresses := t.nextRows(2*side, t.argument("rows"), t.argument("values"), t.argument("rowBytes"))
	t.countDown("features", t.argument("usedBytes"), vectorBytes, func() {
		for r, address := range addresses {
			t.emit("FMOVQ.P %d(%v), F%d", vectorBytes, address, r)
		}
		left, right := t.transposeSquare(0), t.transposeSquare(vector(side))
		for f := range side {
			t.store(line, f*panelBytes, left[f], right[f])
		}
		t.skip(side*panelBytes, line)
	})
	t.emit("RET")
}

// transposeSquare returns the columns of the rows from first on. Each round zips the upper half of the rows with the lower, into the registers 8 further on.
func (t target) transposeSquare(first vector) []vector {
	half := vector(t.lanes() / 2)
	for size := 1; size < t.lanes(); size, first = 2*size, first+8 {
		for r := range half {
			t.native("VZIP1", t.arrangement(), first+8+2*r, first+r, first+half+r)
			t.native("VZIP2", t.arrangement(), first+8+2*r+1, first+r, first+half+r)
		}
	}
	return vectors(first, t.lanes())
}
