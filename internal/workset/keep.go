package workset

// keepYoungestFree cuts the set down to at most limit free variables, and
// returns how many were free. Keeping some stops successive sets from undoing
// each other's work.
func (s *Solver) keepYoungestFree(limit int) (free int) {
	// The set is those kept last time, youngest first, and then the newcomers.
	s.spare = s.spare[:0]
	for i := range s.set {
		if at := (i + s.kept) % len(s.set); s.block.free(at) {
			s.spare = append(s.spare, s.set[at])
		}
	}
	s.kept = min(limit, len(s.spare))
	s.set = append(s.set[:0], s.spare[:s.kept]...)
	return len(s.spare)
}

const (
	// Kept variables earn their places if their mean squared step is this share of the newcomers'.
	fullResponse = 1.0 / 8
	leastKeeping = 0.1 // of the usual number, so that a change in the response shows
)

// worthKeeping lowers the usual number of kept variables where those of the last round hardly moved.
// The Hessian is then nearly diagonal, as with a narrow kernel, and their columns would be computed for nothing.
func (s *Solver) worthKeeping(usual int) int {
	if s.block.NeedsFloat64 || s.kept == 0 || s.kept >= len(s.set) {
		return usual
	}
	meanSquare := func(from, to int) (sum float64) {
		for i := from; i < to; i++ {
			step := s.block.X[i] - s.subproblem.start[i]
			sum += s.subproblem.metric[i] * step * step
		}
		return sum / float64(to-from)
	}
	if share := meanSquare(0, s.kept) / meanSquare(s.kept, len(s.set)) / fullResponse; share < 1 {
		return int(float64(usual) * max(share, leastKeeping))
	}
	return usual
}
