package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// restoreSums takes out what the rounding of far larger values on the way has left in the sums.
func (g *gradient) restoreSums(ctx context.Context) error {
	const negligibleShare = 1e-10
	if g.keepsSums(negligibleShare) {
		return nil
	}
	g.moveTo(g.beta)
	return g.recomputeAll(ctx)
}

// dropLoneRemnants moves to their bounds the free variables of a group that has only remnants.
// They are then no part of a solution, however much they do to a gradient through a huge kernel.
func (g *gradient) dropLoneRemnants(ctx context.Context) error {
	largest := g.largest()
	var remnants [2][]int
	var others [2]float64
	for v, beta := range g.beta {
		if gap := min(beta-g.lower[v], g.upper[v]-beta); gap > 0 {
			if l, _ := g.locate(v); gap <= fixedsum.Remnant*largest {
				remnants[l.group] = append(remnants[l.group], v)
			} else {
				others[l.group]++
			}
		}
	}
	g.peers.AllReduceSum(&others[0], &others[1])
	var columns []int32
	var steps []float64
	for group, members := range remnants {
		for i := 0; i < len(members) && others[group] == 0; i++ {
			v, bound := members[i], g.lower[members[i]]
			if g.upper[v]-g.beta[v] < g.beta[v]-bound {
				bound = g.upper[v]
			}
			columns, steps = append(columns, g.positionOf(v)), append(steps, bound-g.beta[v])
			g.set(v, bound)
		}
	}
	if g.peers.AllReduceCount(len(columns)) == 0 {
		return nil
	}
	err := g.source.Add(ctx, g.product, 0, columns, steps)
	g.findExtremes()
	return err
}

// dropRemnants moves to its bound any variable that only rounding has kept from it. It would count as free, and
// set the level. The result is what that may add to the violation, which is a small part of what the tolerance has left.
func (g *gradient) dropRemnants(tolerance float64) (effect float64) {
	largest := g.largest()
	allowance := math.Abs(tolerance-g.precision.violation) / 100 / float64(g.peers.Size())
	for v, beta := range g.beta {
		for _, bound := range [...]float64{g.lower[v], g.upper[v]} {
			if gap := math.Abs(beta - bound); gap > 0 && gap <= fixedsum.Remnant*largest {
				if more := 2 * math.Sqrt(g.roundingSquare(v, gap)); effect+more <= allowance {
					g.set(v, bound)
					effect += more
					break
				}
			}
		}
	}
	g.peers.AllReduceSum(&effect)
	return effect
}
