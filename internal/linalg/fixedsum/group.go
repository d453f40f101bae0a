package fixedsum

import "math"

// A Group is the variables of one sum.
type Group struct {
	X, Lower, Upper []float64
	// Of, unless nil, has each variable's group, and only those in group Number belong.
	Of     []int
	Number int
}

func (g *Group) has(i int) bool { return g.Of == nil || g.Of[i] == g.Number }

func (g *Group) isFree(i int) bool { return g.has(i) && g.Lower[i] < g.X[i] && g.X[i] < g.Upper[i] }

// room is how much of an excess variable i can give up.
func (g *Group) room(i int, excess float64) float64 {
	switch {
	case !g.has(i):
		return 0
	case excess > 0:
		return g.X[i] - g.Lower[i]
	}
	return g.Upper[i] - g.X[i]
}

// Room returns how much of an excess of this sign the free variables can give up, and how much all can.
func (g Group) Room(excess float64) (free, all float64) {
	for i := range g.X {
		room := g.room(i, excess)
		all += room
		if g.isFree(i) {
			free += room
		}
	}
	return free, all
}

// Absorb lowers the sum by excess. The free variables share it, which disturbs their gradients least.
// What they cannot take goes to the variables that cost least to move, or without a gradient to the first ones.
func (g Group) Absorb(excess float64, gradient []float64) {
	take := func(i int, share float64) {
		x := min(max(g.X[i]-share, g.Lower[i]), g.Upper[i])
		excess -= g.X[i] - x
		g.X[i] = x
	}
	free, size := 0.0, 0.0
	for i, x := range g.X {
		if g.has(i) {
			size += math.Abs(x)
		}
		if g.isFree(i) {
			free++
		}
	}
	for i := range g.X {
		if g.isFree(i) {
			take(i, excess/free)
			free--
		}
	}
	// An excess at the level of rounding is not worth freeing a variable.
	isLeft := func() bool { return math.Abs(excess) > 0x1p-50*size }
	if gradient == nil {
		for _, mayMove := range [...]func(int) bool{g.isFree, g.has} {
			for i := 0; i < len(g.X) && isLeft(); i++ {
				if mayMove(i) {
					take(i, excess)
				}
			}
		}
		return
	}
	for moves := 0; moves < len(g.X) && isLeft(); moves++ {
		best := g.cheapest(excess, gradient)
		if best < 0 {
			return
		}
		take(best, excess)
	}
}

// cheapest returns the variable whose giving up some excess lowers the objective most, or −1 if none can.
func (g *Group) cheapest(excess float64, gradient []float64) int {
	best := -1
	for i := range g.X {
		if g.room(i, excess) > 0 && (best < 0 || (gradient[i]-gradient[best])*excess > 0) {
			best = i
		}
	}
	return best
}
