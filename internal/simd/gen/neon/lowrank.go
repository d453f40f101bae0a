package main

import "slices"

// productLines lines of productStrip vectors make 24 sums. A product's width is an even number of vectors.
const productLines, productStrip = 4, 6

func (t target) addProducts() {
	t.function("addProducts", "(out *float64, outStride int, left *float64, lineStep, depthStep, lines int, right *float64, rightStride, depth, rowBytes int)")
	out, outStride, left, lines := t.argument("out"), t.argument("outStride"), t.argument("left"), t.argument("lines")
	lineStep, depthStep, rightStride := t.argument("lineStep"), t.argument("depthStep"), t.argument("rightStride")
	steps := []register{lineStep, t.register(), t.register()} // from the first line to each of the others
	t.emit("ADD %v, %v, %v", lineStep, steps[0], steps[1])
	t.emit("ADD %v, %v, %v", lineStep, steps[1], steps[2])
	const entries = productLines * productStrip

	block := func(sums [][]vector, corner, top register) {
		eachLine := func(transfer func(register, int, ...vector)) {
			cursor := t.copyOf(corner)
			for _, line := range sums {
				transfer(cursor, 0, line...)
				t.emit("ADD %v, %v", outStride, cursor)
			}
		}
		eachLine(t.load)
		line, at := t.copyOf(top), t.copyOf(left)
		t.countDown("depth", t.argument("depth"), 1, func() {
			t.emit("FMOVD (%v), F%d", at, entries)
			for r, step := range steps[:len(sums)-1] {
				t.emit("FMOVD (%v)(%v), F%d", at, step, entries+1+r)
			}
			t.addLine(sums, line, 0, element{entries, 0})
			t.emit("ADD %v, %v", depthStep, at)
			t.emit("ADD %v, %v", rightStride, line)
		})
		eachLine(t.store)
		t.skip(len(sums[0])*vectorBytes, corner, top)
	}
	for _, height := range []int{productLines, 1} {
		t.countDown("lines", lines, height, func() {
			corner, top, remaining := t.copyOf(out), t.argument("right"), t.argument("rowBytes")
			for strip := productStrip; strip > 0; strip -= 2 {
				t.countDown("strip", remaining, strip*vectorBytes, func() { block(grid(height, strip), corner, top) })
			}
			done := t.constant(height)
			t.emit("MADD %v, %v, %v, %[2]v", outStride, out, done)
			t.emit("MADD %v, %v, %v, %[2]v", lineStep, left, done)
		})
	}
	t.emit("RET")
}

// dotRows rows are read side by side, so that their loads from memory overlap. Each has dotStrip sums.
const dotRows, dotStrip = 4, 2

func (t target) addDots() {
	t.function("addDots", "(sums, matrix *float64, stride int, rows *int32, count int, x *float64, rowBytes int)")
	sums, matrix, stride, rows, count := t.argument("sums"), t.argument("matrix"), t.argument("stride"), t.argument("rows"), t.argument("count")
	const values, entries = 8, 10
	for _, height := range []int{dotRows, 1} {
		t.countDown("rows", count, height, func() {
			addresses, dots := t.nextRows(height, rows, matrix, stride), grid(height, dotStrip)
			x, remaining := t.argument("x"), t.argument("rowBytes")
			t.zero(slices.Concat(dots...)...)
			t.countDown("columns", remaining, dotStrip*vectorBytes, func() {
				t.read(x, vectors(values, dotStrip)...)
				for r, address := range addresses {
					t.read(address, vectors(entries, dotStrip)...)
					for v := range vector(dotStrip) {
						t.addProduct(dots[r][v], entries+v, values+v)
					}
				}
			})
			t.countDown("column", remaining, t.elementBytes, func() { // the load of a scalar clears the other lane
				t.readScalar(x, values)
				for r, address := range addresses {
					t.readScalar(address, entries)
					t.addProduct(dots[r][0], entries, values)
				}
			})
			for _, dot := range dots {
				t.total(dot...)
				t.addToNext(sums, dot[0], entries)
			}
		})
	}
	t.emit("RET")
}
