package qp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// A cone holds the certificates of one verdict: the vectors v whose entries, and
// those of Mv, have the allowed signs, and whose gain is positive.
//
// An entry of Mv may have a wrong sign only at the level of rounding, beside the
// terms that it sums. v is then exact for an M that differs in the last digits of its
// entries. Any looser test is also passed by a problem whose answer is far away.
type cone struct {
	matrix linearMap
	// signs returns the bounds, each zero or infinite, on vᵢ or on entry i − len(v) of Mv.
	signs func(i int) (lower, upper float64)
	// price returns what a unit of that entry takes from the gain, when it has the given sign.
	price func(i int, sign float64) float64

	image, terms []float64 // Mv and |M||v|
}

const (
	// certificateLevel allows for the rounding of v, and of a matrix that was itself computed.
	certificateLevel = 4 * ulp
	// An operator's products add their own rounding, and its terms are underestimated.
	operatorLevel = 16 * ulp

	// The gain must be this share of its own terms.
	leastGain = 1e-13
	// It must also outweigh the residual times any point of the opposite kind, up
	// to this multiple of the prices. Otherwise a large part of v that gains
	// nothing could hide, in its rounding, the residual of a small part that does.
	leastReach = 1e5

	cleaningRounds = 25
	nearlyZero     = 1e-6 // beside an entry's terms, or beside what it was before a correction
)

// negligibleShares are tried in turn, as the share of its largest entry below which a candidate is taken for noise.
var negligibleShares = [...]float64{1e-8, 1e-13, 0, 1e-4}

func (c *cone) level() float64 {
	if c.matrix.stored == nil {
		return operatorLevel
	}
	return certificateLevel
}

// certificate returns a vector of the cone that lies near the candidate, or nil.
func (s *Solver) certificate(ctx context.Context, c *cone, candidate []float64) []float64 {
	length, lastSupport := vec.Peak(candidate), 0
	if !(length > 0 && length <= math.MaxFloat64) {
		return nil
	}
	for _, share := range negligibleShares {
		v, support := make([]float64, len(candidate)), 0
		for i, value := range candidate {
			if lower, upper := c.signs(i); math.Abs(vec.Clip(value, lower, upper)) > share*length {
				v[i] = value / length
				support++
			}
		}
		if support != lastSupport && s.clean(ctx, c, v) {
			return v
		}
		lastSupport = support
	}
	return nil
}

// clean moves v into the cone, and reports whether it then proves the verdict. Each
// round holds the entries of Mv that have had a wrong sign at zero, by the least
// change of v, and drops the entries of v that this all but cancels.
func (s *Solver) clean(ctx context.Context, c *cone, v []float64) bool {
	var held []int
	for range cleaningRounds {
		c.multiply(v)
		gain, needed := c.gain(v)
		inside, before := true, len(held)
		for i, value := range c.image {
			lower, upper := c.signs(len(v) + i)
			inside = inside && math.Abs(value-vec.Clip(value, lower, upper)) <= c.level()*c.terms[i]
			// Noise of the allowed sign does harm too, if its price is high.
			noise := c.level() * c.terms[i]
			if gain <= needed {
				noise = nearlyZero * c.terms[i]
			}
			if c.terms[i] > 0 && (value < lower+noise || value > upper-noise || math.Abs(value) <= noise && gain <= needed) {
				held = append(held, i)
			}
		}
		if inside && gain > needed {
			return true
		}
		slices.Sort(held)
		held = slices.Compact(held)
		if len(held) == before && (inside || !(gain > 0)) || ctx.Err() != nil {
			return false
		}
		for i, change := range s.leastChange(ctx, c, v, held) {
			lower, upper := c.signs(i)
			v[i] = vec.Clip(v[i]+change, lower, upper)
			if math.Abs(v[i]) < nearlyZero*math.Abs(change) {
				v[i] = 0
			}
		}
	}
	return false
}

// multiply sets the image, in twice the precision, and the terms.
func (c *cone) multiply(v []float64) {
	sums := make([]exactsum.Sum, len(c.image))
	c.matrix.addProduct(sums, v, c.image, true)
	for i, sum := range sums {
		c.image[i] = sum.Value()
	}
	c.matrix.terms(c.terms, v)
}

// gain returns that of the vector last multiplied, and what it must exceed to count.
func (c *cone) gain(v []float64) (gain, needed float64) {
	var sum exactsum.Sum
	var size, highestPrice, residual float64
	pay := func(i int, value, terms float64) {
		price := c.price(i, value)
		sum.AddProduct(-price, value)
		size, highestPrice = size+math.Abs(price)*terms, max(highestPrice, math.Abs(price))
	}
	for i, value := range v {
		if value != 0 {
			pay(i, value, math.Abs(value))
		}
	}
	for i, value := range c.image {
		lower, upper := c.signs(len(v) + i)
		rounding := c.level() * c.terms[i]
		switch {
		case math.Abs(vec.Clip(value, lower, upper)) > rounding:
			pay(len(v)+i, value, c.terms[i])
		case c.matrix.stored == nil:
			residual = max(residual, ulp*c.terms[i])
		default:
			residual = max(residual, min(math.Abs(value), rounding))
		}
	}
	return sum.Value(), leastGain*size + leastReach*residual*highestPrice
}

// normalised returns scales∘v with a largest entry of ±1, or nil for nil.
func normalised(v, scales []float64) []float64 {
	if v == nil {
		return nil
	}
	v = floats.MulTo(make([]float64, len(v)), v, scales)
	largest := vec.Peak(v)
	for i := range v {
		v[i] /= largest
	}
	return v
}
