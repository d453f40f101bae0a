package main

// combineRows rows are summed in the element type before the sum is widened.
const combineRows = 8

// The rows of combine and centre are whole multiples of so many vectors.
const rowStep = 4

func (t target) combine() {
	t.function("combine", "(sums *float64, rowBytes int, matrix *byte, stride int, rows *int32, weights *float64, count int)")
	matrix, stride, rows, weights := t.argument("matrix"), t.argument("stride"), t.argument("rows"), t.argument("weights")
	const even, odd, entries, weight, wide, old = 0, 4, 8, 12, 16, 24
	t.countDown("group", t.argument("count"), combineRows, func() {
		addresses, sums := t.nextRows(combineRows, rows, matrix, stride), t.argument("sums")
		t.read(weights, vectors(weight, combineRows/2)...)
		if t.single() {
			t.toFloat32(weight, weight, weight+1)
			t.toFloat32(weight+1, weight+2, weight+3)
		}
		t.countDown("columns", t.argument("rowBytes"), rowStep*vectorBytes, func() {
			for r, address := range addresses {
				t.read(address, vectors(entries, rowStep)...)
				step := t.addMultiple
				if r < 2 {
					step = t.multiple
				}
				for v := range vector(rowStep) {
					step([]vector{even, odd}[r%2]+v, entries+v, t.element(weight, r))
				}
			}
			changes := vectors(even, rowStep)
			for v := range vector(rowStep) {
				t.add(even+v, even+v, odd+v)
				if t.single() {
					t.toFloat64(wide+2*v, wide+2*v+1, even+v)
					changes = vectors(wide, 2*rowStep)
				}
			}
			t.addToMemory(sums, changes, old)
		})
	})
	t.emit("RET")
}

// addToMemory adds vectors of float64 to the next sums, by way of as many registers from spare on.
func (t target) addToMemory(sums register, changes []vector, spare vector) {
	old := vectors(spare, len(changes))
	t.load(sums, 0, old...)
	for i, change := range changes {
		target{t.program, 8}.add(old[i], old[i], change)
	}
	t.write(sums, old...)
}

func (t target) centre() {
	t.function("centre", "(row, means, members, weights, mean *byte, rowBytes int) (squares float64)")
	const squares, values, means, members, weights, mean = 0, 4, 8, 12, 16, 20
	row, meansAt, membersAt, weightsAt := t.argument("row"), t.argument("means"), t.argument("members"), t.argument("weights")
	t.broadcast(mean, t.argument("mean"))
	t.zero(vectors(squares, rowStep)...)
	t.countDown("columns", t.argument("rowBytes"), rowStep*vectorBytes, func() {
		t.load(row, 0, vectors(values, rowStep)...)
		t.read(meansAt, vectors(means, rowStep)...)
		t.read(membersAt, vectors(members, rowStep)...)
		t.read(weightsAt, vectors(weights, rowStep)...)
		for v := range vector(rowStep) {
			t.sub(values+v, values+v, means+v)
			t.subProduct(values+v, members+v, mean)
			t.mul(means+v, values+v, values+v)
			t.addProduct(squares+v, means+v, weights+v)
		}
		t.write(row, vectors(values, rowStep)...)
	})
	t.total(vectors(squares, rowStep)...)
	t.result("squares", squares)
	t.emit("RET")
}
