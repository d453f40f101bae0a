package fixedsum

import "math"

const (
	// FarBound stands for an infinite one.
	FarBound = 0x1p340
	// Remnant is the distance from a bound that rounding may have left, as a share of the largest variable.
	Remnant = 0x1p-46
)

// ToBound is the distance from x to a bound, as the duality gap counts it. A [FarBound] lies
// at the size of the largest variable, which is the least finite bound with the same solution.
func ToBound(x, bound, largest float64) float64 {
	if math.Abs(bound) == FarBound {
		return largest - math.Abs(x)
	}
	return math.Abs(bound - x)
}
