package dual

import (
	"math"

	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// A Solution is the decision function f(x) = Σ Coefficients[i]·K(rowᵢ, x) − Rho.
type Solution struct {
	Coefficients []float64 // for each row of the sample
	Rho          float64
	Objective    float64
	// ObjectiveError estimates what rounding has done to Objective.
	ObjectiveError float64
	// Gap is the primal objective of f less the dual's, and Violation the spread of the
	// gradients on the wrong side of their multipliers. Both are 0 at the optimum.
	Gap, Violation float64
	// Margin is the ν types' second multiplier: the value of |f| on ν-SVC's
	// margin, and minus the ε that ν-SVR has found.
	Margin float64
	// Fragility is what rounding the coefficients once more may add to Violation, where
	// that holds only for these very digits. Features of extreme size cause it. Otherwise it is 0.
	Fragility float64
	// Resolution is the part of Violation that stands for the rounding of float64. No solver can take it away.
	Resolution float64
	// Scale is the size of the differences among the rows' decision values. A violation means little unless it is far smaller.
	Scale float64
}

// Solution returns the present point, once a solve has ended. That of a dual that has not been built is empty.
func (d *Dual) Solution() Solution {
	if !d.isBuilt() {
		return Solution{}
	}
	s := Solution{Coefficients: make([]float64, len(d.position)), Fragility: d.precision.fragility, Resolution: d.precision.floor}
	d.cancelTwins()
	dropped := d.allDropRemnants()
	multipliers := [2]fixedsum.Level{fixedsum.NewLevel(), fixedsum.NewLevel()}
	cancelled := 0.0 // rows of a regression with both variables in use
	for v, beta := range d.beta {
		l, p := d.locate(v)
		if s.Coefficients[d.item[p]]*beta < 0 {
			cancelled++
		}
		s.Coefficients[d.item[p]] += beta
		multipliers[l.group].Include(beta, d.lower[v], d.upper[v], d.product[p]+d.linear[v])
	}
	d.gram.peers.AllReduceSum(&cancelled)
	s.Objective, s.ObjectiveError = d.allObjectiveWithError()
	s.Scale = d.allScale()
	levels := d.allReduceLevels(multipliers)
	s.Rho = levels[0]
	if d.groups == 2 {
		s.Rho, s.Margin = (levels[0]+levels[1])/2, (levels[0]-levels[1])/2
	}
	if cancelled > 0 { // only a tube without width allows that, and the model keeps no trace of it
		levels = [2]float64{s.Rho, s.Rho}
	}
	s.Gap, s.Violation = d.certify(levels)
	s.Violation += dropped
	return s
}

func (d *Dual) allObjectiveWithError() (objective, estimate float64) {
	var terms, size, sensitive float64
	for item, p := range d.position {
		c, n := d.coefficient(item), len(d.position)
		if c == 0 && d.beta[item] == 0 {
			continue
		}
		term := c * (d.product[p]/2 + d.linear[item])
		if len(d.lanes) == 2 { // written so that equal variables of either sign cancel exactly
			term += d.beta[item+n] * (d.linear[item+n] - d.linear[item])
		}
		size += math.Abs(c)
		objective, terms, sensitive = objective+term, terms+math.Abs(c)*(math.Abs(d.product[p])+math.Abs(d.linear[item])), sensitive+math.Sqrt(d.roundingSquare(item, c))
	}
	d.gram.peers.AllReduceSum(&objective, &terms, &size, &sensitive)
	estimate = d.precision.objectiveError + 0x1p-48*terms
	if d.certified && d.gram.tiles.IsLinear() { // whose sums are exact
		estimate += d.precision.floor * size
	} else if sensitive > 0 {
		estimate += d.precision.float64Estimate() * sensitive / d.gram.tiles.LargestSensitivity()
	}
	return objective, estimate
}

// certify measures the gradients against their groups' levels.
func (d *Dual) certify(levels [2]float64) (gap, violation float64) {
	var above, below float64
	largest := d.allLargest()
	for v, beta := range d.beta {
		l, p := d.locate(v)
		if math.Abs(beta) == fixedsum.FarBound { // which is no bound of the problem
			above = math.Inf(1)
		}
		if r := d.product[p] + d.linear[v] - levels[l.group]; r > 0 && beta > d.lower[v] {
			above, gap = max(above, r), gap+r*fixedsum.ToBound(beta, d.lower[v], largest)
		} else if r < 0 && beta < d.upper[v] {
			below, gap = max(below, -r), gap-r*fixedsum.ToBound(beta, d.upper[v], largest)
		}
	}
	d.gram.peers.AllReduceSum(&gap)
	d.gram.peers.AllReduceMax(&above, &below)
	return gap, above + below + d.precision.floor
}
