package dual

import (
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// roundingShare of the largest variable is the error that rounding alone may leave in a sum.
const roundingShare = 1e-13

// moveTo gives the variables the nearest values that keep the bounds and the fixed sums. It leaves the product as it is.
func (x *variables) moveTo(values []float64) {
	for v, value := range values {
		x.beta[v] = min(max(value, x.lower[v]), x.upper[v])
	}
	excess, largest := x.excess()
	for group := range x.groups {
		if math.Abs(excess[group]) > roundingShare*largest {
			members := x.group(group)
			members.Absorb(x.shareOfExcess(members, excess[group]), nil)
		}
	}
	for v, beta := range x.beta {
		x.set(v, beta)
	}
}

// group returns the variables of one fixed sum, which lie side by side.
func (x *variables) group(group int) fixedsum.Group {
	size := len(x.beta) / x.groups
	from, to := group*size, (group+1)*size
	return fixedsum.Group{X: x.beta[from:to], Lower: x.lower[from:to], Upper: x.upper[from:to]}
}

// excess returns by how much each group is above its sum, and the size of the largest variable.
func (x *variables) excess() (excess [2]float64, largest float64) {
	for group := range x.groups {
		sum := exactsum.Sum{High: -x.sums[group].High, Low: -x.sums[group].Low}
		for _, beta := range x.group(group).X {
			if beta != 0 {
				sum.AddProduct(1, beta)
			}
		}
		excess[group] = sum.Value()
	}
	x.peers.AllReduceSum(&excess[0], &excess[1])
	return excess, x.largest()
}

// cancelTwins leaves each row of ε-SVR with one variable in use, as the model has it. That lowers the objective, and raises no violation.
func (x *variables) cancelTwins() {
	for item, n := 0, len(x.position); item < n && len(x.lanes) > x.groups; item++ {
		if c := x.coefficient(item); x.beta[item] != 0 && x.beta[item+n] != 0 {
			x.set(item, max(c, 0))
			x.set(item+n, min(c, 0))
		}
	}
}

// keepsSums reports whether no sum is off by more than this share of the largest variable.
func (x *variables) keepsSums(share float64) bool {
	excess, largest := x.excess()
	return max(math.Abs(excess[0]), math.Abs(excess[1])) <= share*largest
}
