package ldl

// Solve sets x to the solution for the right-hand side b. They may be the same slice.
func (f *Factor) Solve(x, b []float64) {
	v := f.permuted
	for j, old := range f.order {
		v[j] = b[old]
	}
	for i := range f.supernodes {
		f.forward(&f.supernodes[i], v)
	}
	for j, pivot := range f.pivots {
		v[j] /= pivot
	}
	for i := len(f.supernodes) - 1; i >= 0; i-- {
		f.backward(&f.supernodes[i], v)
	}
	for j, old := range f.order {
		x[old] = v[j]
	}
}

func (f *Factor) forward(s *supernode, v []float64) {
	block, w := f.block(s), s.width
	if w == 1 {
		for i, value := 1, v[s.first]; i < len(block); i++ {
			v[s.rows[i]] -= block[i] * value
		}
		return
	}
	own := v[s.first:][:w]
	substitute(block, w, own)
	for i := w; i < len(s.rows); i++ {
		sum := 0.0
		for k, l := range block[i*w:][:len(own)] {
			sum += l * own[k]
		}
		v[s.rows[i]] -= sum
	}
}

func (f *Factor) backward(s *supernode, v []float64) {
	block, w := f.block(s), s.width
	if w == 1 {
		sum := v[s.first]
		for i := 1; i < len(block); i++ {
			sum -= block[i] * v[s.rows[i]]
		}
		v[s.first] = sum
		return
	}
	for i := len(s.rows) - 1; i > 0; i-- {
		own, value := v[s.first:][:min(i, w)], v[s.rows[i]]
		for k, l := range block[i*w:][:len(own)] {
			own[k] -= l * value
		}
	}
}
