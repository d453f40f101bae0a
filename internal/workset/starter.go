package workset

// A problem that is not large starts with sets below smallestSet. A block's cost grows with the square
// of its size and its gain more slowly, so these are the quickest for as long as the rounds converge well.
const (
	firstStarterSet, lastStarterSet = 64, 128

	// A small block is cheap beside applying its step, so it is solved further.
	starterFraction = 0.1
	// A starter set is given up once the violation has not halved in so many rounds, and a quarter of a sweep over the variables.
	starterPatience = 24
)

// firstSetOf is the larger starter set where choosing from all variables would cost more than the smaller one's block.
func firstSetOf(variables int) int {
	if variables > firstStarterSet*firstStarterSet/2 {
		return lastStarterSet
	}
	return firstStarterSet
}

// roundFractionOf returns the share of its starting violation at which a round on a set of this size stops.
func roundFractionOf(size int) float64 {
	if size < smallestSet {
		return starterFraction
	}
	return roundFraction
}

// nextStarterSet is nextSet for a starter set.
func (s *Solver) nextStarterSet(variables, idle int) int {
	free := s.keepYoungestFree(s.worthKeeping(s.size * 45 / 100))
	switch {
	case s.subproblem.ladder.needsFloat64() || idle >= starterPatience+variables/lastStarterSet/4:
		return smallestSet
	case free <= s.size*7/10:
		return s.size
	case variables <= smallestSet: // one block then ends the solve
		return smallestSet
	}
	return lastStarterSet
}
