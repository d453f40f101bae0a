package split

// A Shuffler draws the numbers of glibc's rand, which LIBSVM's folds come from:
// rᵢ = rᵢ₋₃₁ + rᵢ₋₃ modulo 2³², without the lowest bit.
type Shuffler struct {
	history [31]uint32
	at      int
}

// NewShuffler is srand(seed + 1). A program that never seeds has srand(1).
func NewShuffler(seed uint32) *Shuffler {
	const modulus = 1<<31 - 1
	s := &Shuffler{at: 3}
	s.history[0] = seed%(modulus-1) + 1
	for i := 1; i < len(s.history); i++ {
		s.history[i] = uint32(16807 * uint64(s.history[i-1]) % modulus)
	}
	for range 310 {
		s.Next()
	}
	return s
}

// Next returns a number below 2³¹.
func (s *Shuffler) Next() int {
	n := len(s.history)
	s.history[s.at] += s.history[(s.at+n-3)%n]
	value := s.history[s.at]
	s.at = (s.at + 1) % n
	return int(value >> 1)
}

// Shuffle permutes the rows in place, and returns them.
func (s *Shuffler) Shuffle(rows []int) []int {
	for i := range rows {
		j := i + s.Next()%(len(rows)-i)
		rows[i], rows[j] = rows[j], rows[i]
	}
	return rows
}
