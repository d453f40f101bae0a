package dual

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/formulation"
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
	// Unbounded says that least squares has no minimum, since K is indefinite by about the ridge or more.
	Unbounded bool
}

// Solution returns the present point, once a solve has ended.
func (d *Dual) Solution() Solution { return d.solutionIn(nil) }

// solutionIn reuses the given memory for the coefficients.
func (d *Dual) solutionIn(memory []float64) Solution {
	memory = resize(memory, len(d.position))
	clear(memory)
	s := Solution{Coefficients: memory, Fragility: d.precision.fragility, Resolution: d.precision.floor}
	d.cancelTwins()
	dropped := d.dropRemnants(d.tolerance)
	multipliers := [2]fixedsum.Level{fixedsum.NewLevel(), fixedsum.NewLevel()}
	cancelled := 0.0 // rows of a regression with both variables in use
	for v, beta := range d.beta {
		l, p := d.locate(v)
		if s.Coefficients[d.item[p]]*beta < 0 {
			cancelled++
		}
		s.Coefficients[d.item[p]] += beta
		multipliers[l.group].Include(beta, d.lower[v], d.upper[v], d.product[p]+d.slope(v))
	}
	d.peers.AllReduceSum(&cancelled)
	s.Objective, s.ObjectiveError = d.objective()
	s.Scale = d.scale()
	levels := d.combineLevels(multipliers)
	s.Rho, s.Margin = formulation.Offsets(levels[:d.groups])
	if cancelled > 0 { // only a tube without width allows that, and the model keeps no trace of it
		levels = [2]float64{s.Rho, s.Rho}
	}
	s.Gap, s.Violation = d.certify(levels)
	s.Violation += dropped
	if d.isUnbounded() {
		s.Unbounded, s.Violation = true, math.Inf(1)
	}
	return s
}

func (g *gradient) objective() (objective, estimate float64) {
	var terms, size, sensitive float64
	for item, p := range g.position {
		c, n := g.coefficient(item), len(g.position)
		if c == 0 && g.beta[item] == 0 {
			continue
		}
		term := c * (g.product[p]/2 + g.linear[item])
		if len(g.lanes) == 2 { // written so that equal variables of either sign cancel exactly
			term += g.beta[item+n] * (g.linear[item+n] - g.linear[item])
		}
		if g.ridge != nil {
			term += g.ridge[item] * c * c / 2
		}
		size += math.Abs(c)
		objective, terms, sensitive = objective+term, terms+math.Abs(c)*(math.Abs(g.product[p])+math.Abs(g.linear[item])), sensitive+math.Sqrt(g.roundingSquare(item, c))
	}
	g.peers.AllReduceSum(&objective, &terms, &size, &sensitive)
	estimate = g.precision.objectiveError + 0x1p-48*terms
	if g.precision.certified && g.gram.IsLinear() { // whose sums are exact
		estimate += g.precision.floor * size
	} else if sensitive > 0 {
		estimate += g.precision.float64Estimate() * sensitive / g.gram.LargestSensitivity()
	}
	return objective, estimate
}

// certify measures the gradients against their groups' levels.
func (g *gradient) certify(levels [2]float64) (gap, violation float64) {
	var above, below float64
	largest := g.largest()
	for v, beta := range g.beta {
		l, p := g.locate(v)
		if math.Abs(beta) == fixedsum.FarBound { // which is no bound of the problem
			above = math.Inf(1)
		}
		if r := g.product[p] + g.slope(v) - levels[l.group]; g.ridge != nil {
			above, below, gap = max(above, r), max(below, -r), gap+r*r/g.ridge[v]/2
		} else if r > 0 && beta > g.lower[v] {
			above, gap = max(above, r), gap+r*fixedsum.ToBound(beta, g.lower[v], largest)
		} else if r < 0 && beta < g.upper[v] {
			below, gap = max(below, -r), gap-r*fixedsum.ToBound(beta, g.upper[v], largest)
		}
	}
	g.peers.AllReduceSum(&gap)
	g.peers.AllReduceMax(&above, &below)
	return gap, above + below + g.precision.floor
}

// scale returns the spread of Kβ. Where the optimum is a constant function, that is only what is left of the
// violation, so it is raised to a share of the spread that these coefficients would give with random signs.
func (g *gradient) scale() float64 {
	highest, minusLowest := floats.Max(g.product), -floats.Min(g.product)
	g.peers.AllReduceMax(&highest, &minusLowest)
	spread := highest + minusLowest
	if spread >= 1 {
		return spread
	}
	share, squares := 1e-2, 0.0
	if g.spreadOfLinear() == 0 { // the decision function is then of use however far its terms cancel
		share = 1e-6
	}
	for item := range g.position {
		squares += g.coefficient(item) * g.coefficient(item)
	}
	g.peers.AllReduceSum(&squares)
	return max(spread, share*math.Sqrt(squares)*g.typicalDistance())
}

// typicalDistance is the median of K(x, x) + K(z, z) − 2K(x, z) over a few pairs of rows.
func (g *gradient) typicalDistance() float64 {
	const pairs = 5
	n := len(g.position)
	var distances [pairs]float64
	for i := range distances {
		item := i * n / pairs
		x, z := g.row[g.position[item]], g.row[g.position[(item+(n+1)/2)%n]]
		distances[i] = math.Abs(g.gram.Value(x, x) + g.gram.Value(z, z) - 2*g.gram.Value(x, z))
	}
	slices.Sort(distances[:])
	median := distances[pairs/2]
	g.peers.AllReduceMax(&median)
	return median
}
