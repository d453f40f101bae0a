package workset

// Small sets win on small problems, and large ones where many variables are free.
const (
	usualSet     = 256
	largeProblem = 8192 // variables, from which the first set is twice the usual one

	// Other problems start with smaller sets. A block's cost grows with the square of its
	// size and its gain more slowly, so these are the quickest for as long as the rounds converge well.
	firstStarterSet, lastStarterSet = 64, 128

	// A set grows once the violation has not halved in so many rounds: for a starter set, and a quarter of a sweep over the variables.
	starterStall, doublingStall = 24, 8

	newtonBytesPerEntry = 14 // the block, and its factor with room to grow
	mostInActiveSet     = 1024
	mostWhileUnsettled  = 2700 // until the forecast calls for all free variables
)

// doublesFrom gives, by the size of a set, the variables from which it may double. A block of
// 1,024 leaves the second-level cache, which only pays where applying a step costs far more.
var doublesFrom = map[int]int{usualSet: 2048, 2 * usualSet: 100_000}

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
	size, variables := s.size, s.choice.variables
	if s.block.NeedsFloat64 { // a second-order method ends in a few rounds once the set holds all free variables
		most := min(s.mostInNewton, mostWhileUnsettled)
		if s.choice.method == primalActiveSet {
			size, most = min(size, mostInActiveSet), min(most, mostInActiveSet)
		}
		return max(size, min(s.keepYoungestFree(max(size, most)*3/4)*3/2, most))
	}
	isFull := s.keepYoungestFree(s.worthKeeping(size*6/10)) > size*7/10
	mayDouble := variables > largeProblem || s.watch.sinceHalving() >= doublingStall
	if isFull && mayDouble && variables > doublesFrom[size] && doublesFrom[size] > 0 {
		return 2 * size
	}
	return size
}

// nextStarterSet is nextSet for a starter set.
func (s *Solver) nextStarterSet() int {
	free, variables := s.keepYoungestFree(s.worthKeeping(s.size*45/100)), s.choice.variables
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
