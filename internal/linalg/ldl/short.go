package ldl

// shortColumns are the first columns of the factor. They are too short for the vector
// code, so the place that each of their products changes is listed in advance.
type shortColumns struct {
	start    []int32 // in rows and in the factor's values; a column begins with its diagonal
	rows     []int32
	targets  []int32 // by column, for each pair of its rows b ≥ a: the place of entry (b, a)
	products int
}

func (f *Factor) eliminateShortColumns(least float64) (replaced int) {
	values, targets, start := f.values, f.short.targets, f.short.start
	inverses := f.inverses[:len(start)-1]
	for j, diagonal := range inverses {
		pivot, column := values[start[j]], values[start[j]+1:start[j+1]]
		if !isSound(pivot, diagonal, least) {
			pivot = replacement(pivot, diagonal)
			replaced++
		}
		inverse := -1 / pivot
		inverses[j] = inverse
		count := len(column) * (len(column) + 1) / 2
		own := targets[:count]
		targets = targets[count:]
		switch len(column) {
		case 1:
			values[own[0]] += column[0] * inverse * column[0]
		case 2:
			a, b := column[0], column[1]
			values[own[0]] += a * inverse * a
			values[own[1]] += b * inverse * a
			values[own[2]] += b * inverse * b
		default:
			addOuterProduct(values, own, column, inverse)
		}
	}
	return replaced
}

// addOuterProduct takes two rows at a time, which share their loads and their loop.
//
//go:noinline
func addOuterProduct(values []float64, targets []int32, column []float64, inverse float64) {
	b := len(column) % 2
	if b == 1 {
		values[targets[0]] += column[0] * inverse * column[0]
	}
	for at := b; b+1 < len(column); at, b = at+2*b+3, b+2 {
		upper, lower := column[b]*inverse, column[b+1]*inverse
		values[targets[at+2*b+2]] += lower * column[b+1]
		addTwoRows(values, targets[at:], column[:b+1], upper, lower)
	}
}

func addTwoRows(values []float64, targets []int32, column []float64, upper, lower float64) {
	first, second := targets[:len(column)], targets[len(column):][:len(column)]
	for a, value := range column {
		values[first[a]] += upper * value
		values[second[a]] += lower * value
	}
}

func (f *Factor) forwardShortColumns(v []float64) {
	rows, ends := f.short.rows, f.short.start[1:]
	values, inverses, at := f.values[:len(rows)], f.inverses[:len(ends)], 0
	for j, end := range ends {
		z := v[j] * inverses[j]
		v[j] = z
		for at++; at < int(end); at++ {
			v[rows[at]] += values[at] * z
		}
	}
}

func (f *Factor) backwardShortColumns(v []float64) {
	rows, starts := f.short.rows, f.short.start[:len(f.short.start)-1]
	values, inverses, at := f.values[:len(rows)], f.inverses[:len(starts)], len(rows)
	for j := len(starts) - 1; j >= 0; j-- {
		sum, start := 0.0, int(starts[j])
		for at--; at > start; at-- {
			sum += values[at] * v[rows[at]]
		}
		v[j] += sum * inverses[j]
	}
}
