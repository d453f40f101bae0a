package main

// A scan takes eight float64 values at a time.
const scanLanes, scanVectors = 8, 4

func (t target) markBelow() {
	table := t.table("markBits", []uint64{0x0008_0004_0002_0001, 0x0080_0040_0020_0010})
	t.function("markBelow", "(values, offsets *float64, count int, sign, limit float64) (marks uint64)")
	const keys, terms, sign, limit, bits = 0, 4, 8, 9, 10
	values, offsets, marks, place := t.argument("values"), t.argument("offsets"), t.constant(0), t.constant(0)
	t.broadcastArgument(sign, "sign")
	t.broadcastArgument(limit, "limit")
	t.load(t.holding(table), 0, bits)
	t.countDown("scan", t.argument("count"), scanLanes, func() {
		t.read(values, vectors(keys, scanVectors)...)
		t.read(offsets, vectors(terms, scanVectors)...)
		for v := range vector(scanVectors) {
			t.add(keys+v, keys+v, terms+v)
			t.mul(keys+v, keys+v, sign)
			t.greater(keys+v, limit, keys+v)
		}
		// Each mask shrinks to 16 bits, of which it keeps its own. Their sum is the eight marks.
		t.native("VUZP1", "S4", keys, keys, keys+1)
		t.native("VUZP1", "S4", keys+2, keys+2, keys+3)
		t.native("VUZP1", "H8", keys, keys, keys+2)
		t.and(keys, keys, bits)
		t.emit("VADDV V%d.H8, V%[1]d", keys)
		eight := t.register()
		t.emit("VMOV V%d.H[0], %v", keys, eight)
		t.emit("LSL %v, %v", place, eight)
		t.emit("ORR %v, %v", eight, marks)
		t.skip(scanLanes, place)
	})
	t.emit("MOVD %v, %s", marks, t.slot("marks"))
	t.emit("RET")
}

func (t target) extremes() {
	t.function("extremes", "(values, rise, fall *float64, count int, ceiling, floor float64) (lowest, highest float64)")
	const loaded, sums = 8, 12
	values := t.argument("values")
	ends := []struct {
		start, result  string
		offsets        register
		best           []vector
		fold, foldPair func(d, a, b vector)
	}{
		{"ceiling", "lowest", t.argument("rise"), vectors(0, scanVectors), t.min, t.minPairs},
		{"floor", "highest", t.argument("fall"), vectors(scanVectors, scanVectors), t.max, t.maxPairs},
	}
	for _, end := range ends {
		for _, best := range end.best {
			t.broadcastArgument(best, end.start)
		}
	}
	t.countDown("scan", t.argument("count"), scanLanes, func() {
		t.read(values, vectors(loaded, scanVectors)...)
		for _, end := range ends {
			t.read(end.offsets, vectors(sums, scanVectors)...)
			for v := range vector(scanVectors) {
				t.add(sums+v, sums+v, loaded+v)
				end.fold(end.best[v], end.best[v], sums+v)
			}
		}
	})
	for _, end := range ends {
		best := end.best[0]
		for _, other := range end.best[1:] {
			end.fold(best, best, other)
		}
		end.foldPair(best, best, best)
		t.result(end.result, best)
	}
	t.emit("RET")
}

func (t target) narrow() {
	t.function("narrow", "(dst *float32, values *float64, count int)")
	dst, values := t.argument("dst"), t.argument("values")
	t.countDown("scan", t.argument("count"), scanLanes, func() {
		t.read(values, vectors(0, scanVectors)...)
		t.toFloat32(0, 0, 1)
		t.toFloat32(2, 2, 3)
		t.write(dst, 0, 2)
	})
	t.emit("RET")
}

func (t target) addWidened() {
	t.function("addWidened", "(sums *float64, values *float32, count int)")
	sums, values := t.argument("sums"), t.argument("values")
	t.countDown("scan", t.argument("count"), scanLanes, func() {
		t.read(values, 1, 3)
		t.toFloat64(0, 1, 1)
		t.toFloat64(2, 3, 3)
		t.addToMemory(sums, vectors(0, scanVectors), scanVectors)
	})
	t.emit("RET")
}
