package dual

import (
	"context"
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// allExcess returns by how much each group is above its sum, and the size of the largest variable.
func (d *Dual) allExcess() (excess [2]float64, largest float64) {
	for group := range d.groups {
		sum := exactsum.Sum{High: -d.sums[group].High, Low: -d.sums[group].Low}
		for _, beta := range d.group(group).X {
			if beta != 0 {
				sum.AddProduct(1, beta)
			}
		}
		excess[group] = sum.Value()
	}
	d.gram.peers.AllReduceSum(&excess[0], &excess[1])
	return excess, d.allLargest()
}

// restoreSums takes out, at what looks like the end, what the rounding of far larger values on the way has left in the sums.
func (d *Dual) restoreSums(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	const harmlessShare = 1e-10 // of the largest variable
	if violation > tolerance {
		return false, nil
	}
	if excess, largest := d.allExcess(); max(math.Abs(excess[0]), math.Abs(excess[1])) <= harmlessShare*largest {
		return false, nil
	}
	d.moveTo(d.beta)
	d.allWatch(d.beta)
	return true, d.recomputeAll(ctx)
}

// dropLoneRemnants moves to their bounds, at what looks like the end, the free variables of a group that has only remnants.
// They are then no part of a solution, however much they do to a gradient through a huge kernel.
func (d *Dual) dropLoneRemnants(ctx context.Context, violation, tolerance float64) (changed bool, err error) {
	if violation > tolerance {
		return false, nil
	}
	largest := d.allLargest()
	var remnants [2][]int
	var others [2]float64
	for v, beta := range d.beta {
		if gap := min(beta-d.lower[v], d.upper[v]-beta); gap > 0 {
			if l, _ := d.locate(v); gap <= fixedsum.Remnant*largest {
				remnants[l.group] = append(remnants[l.group], v)
			} else {
				others[l.group]++
			}
		}
	}
	d.gram.peers.AllReduceSum(&others[0], &others[1])
	var columns []int32
	var steps []float64
	for group, variables := range remnants {
		for i := 0; i < len(variables) && others[group] == 0; i++ {
			v, bound := variables[i], d.lower[variables[i]]
			if d.upper[v]-d.beta[v] < d.beta[v]-bound {
				bound = d.upper[v]
			}
			columns, steps = append(columns, d.positionOf(v)), append(steps, bound-d.beta[v])
			d.set(v, bound)
		}
	}
	if d.gram.peers.AllReduceCount(len(columns)) == 0 {
		return false, nil
	}
	return true, d.source.Add(ctx, d.product, 0, columns, steps)
}

// cancelTwins leaves each row of ε-SVR with one variable in use, as the model has it. That lowers the objective, and raises no violation.
func (d *Dual) cancelTwins() {
	for item, n := 0, len(d.position); item < n && len(d.lanes) > d.groups; item++ {
		if c := d.coefficient(item); d.beta[item] != 0 && d.beta[item+n] != 0 {
			d.set(item, max(c, 0))
			d.set(item+n, min(c, 0))
		}
	}
}

// allDropRemnants moves to its bound any variable that only rounding has kept from it. It would count as free, and
// set the level. The result is what that may add to the violation, which is a small part of what the tolerance has left.
func (d *Dual) allDropRemnants() (effect float64) {
	largest := d.allLargest()
	allowance := math.Abs(d.tolerance-d.precision.violation) / 100 / float64(d.gram.peers.Size())
	for v, beta := range d.beta {
		for _, bound := range [...]float64{d.lower[v], d.upper[v]} {
			if gap := math.Abs(beta - bound); gap > 0 && gap <= fixedsum.Remnant*largest {
				if more := 2 * math.Sqrt(d.roundingSquare(v, gap)); effect+more <= allowance {
					d.set(v, bound)
					effect += more
					break
				}
			}
		}
	}
	d.gram.peers.AllReduceSum(&effect)
	return effect
}

// allLargest returns the size of the largest variable.
func (d *Dual) allLargest() float64 {
	largest := 0.0
	for _, beta := range d.beta {
		if size := math.Abs(beta); !(size <= largest) {
			largest = max(largest, size)
		}
	}
	d.gram.peers.AllReduceMax(&largest)
	return largest
}
