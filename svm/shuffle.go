package svm

// A shuffler draws the numbers of glibc's rand, which LIBSVM's folds come from:
// rᵢ = rᵢ₋₃₁ + rᵢ₋₃ modulo 2³², without the lowest bit.
type shuffler struct {
	history [31]uint32
	at      int
}

// newShuffler is srand(seed + 1). A program that never seeds has srand(1).
func newShuffler(seed uint32) *shuffler {
	const modulus = 1<<31 - 1
	s := &shuffler{at: 3}
	s.history[0] = seed%(modulus-1) + 1
	for i := 1; i < len(s.history); i++ {
		s.history[i] = uint32(16807 * uint64(s.history[i-1]) % modulus)
	}
	for range 310 {
		s.next()
	}
	return s
}

func (s *shuffler) next() int {
	n := len(s.history)
	s.history[s.at] += s.history[(s.at+n-3)%n]
	value := s.history[s.at]
	s.at = (s.at + 1) % n
	return int(value >> 1)
}

func (s *shuffler) shuffle(rows []int) []int {
	for i := range rows {
		j := i + s.next()%(len(rows)-i)
		rows[i], rows[j] = rows[j], rows[i]
	}
	return rows
}

// share returns where part i of so many parts lies in a list.
func share(length, i, parts int) (from, to int) { return i * length / parts, (i + 1) * length / parts }
