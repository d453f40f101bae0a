package workset

// Small sets win on small problems, and large ones where many variables are free.
const (
	usualSet     = 256
	largeProblem = 8192 // variables, from which the first set is twice the usual one

	// Other problems start with smaller sets. A block's cost grows with the square of its
	// size and its gain more slowly, so these are the quickest for as long as the rounds converge well.
	firstStarterSet, lastStarterSet = 64, 128

	// A starter set is given up once the violation has not halved in so many rounds, and a quarter of a sweep over the variables.
	starterStall = 24

	newtonBytesPerEntry = 14 // the block, and its factor with room to grow
	mostInActiveSet     = 1024
	mostWhileUnsettled  = 2700 // until the forecast calls for all free variables
)

func firstSize(variables int, inner Inner) int {
	switch {
	case variables > largeProblem:
		return 2 * usualSet
	case variables <= lastStarterSet || inner == Newton:
		return usualSet
	case variables > firstStarterSet*firstStarterSet/2: // choosing from all variables would cost more than the smaller block
		return lastStarterSet
	}
	return firstStarterSet
}

// nextSet cuts the set down to what the next round keeps, and returns that round's size.
func (s *Solver) nextSet() int {
	size := s.size
	if s.block.NeedsFloat64 { // a second-order method ends in a few rounds once the set holds all free variables
		most := min(s.mostInNewton, mostWhileUnsettled)
		if s.choice.method == primalActiveSet {
			size, most = min(size, mostInActiveSet), min(most, mostInActiveSet)
		}
		return max(size, min(s.keepYoungestFree(max(size, most)*3/4)*3/2, most))
	}
	s.keepYoungestFree(size * 6 / 10)
	return size
}

// nextStarterSet is nextSet for a starter set.
func (s *Solver) nextStarterSet() int {
	free, variables := s.keepYoungestFree(s.size*45/100), s.choice.variables
	switch {
	case methods[s.choice.method].needsFloat64 || s.watch.sinceHalving() >= starterStall+variables/lastStarterSet/4:
		return usualSet
	case free <= s.size*7/10:
		return s.size
	case variables <= usualSet: // one block then ends the solve
		return usualSet
	}
	return lastStarterSet
}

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
