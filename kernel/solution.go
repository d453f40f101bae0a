package kernel

import "github.com/alfpgm/alsvm/internal/linalg/fixedsum"

// A Solution is the decision function f(x) = Σ Coefficients[i]·K(rowᵢ, x) − Rho.
type Solution struct {
	Coefficients []float64 // for each row of the sample
	Rho          float64
	Objective    float64
	// Gap is the primal objective of f less the dual's, and Violation the spread of the
	// gradients on the wrong side of their multipliers. Both are 0 at the optimum.
	Gap, Violation float64
	// Margin is the ν types' second multiplier: the value of |f| on ν-SVC's
	// margin, and minus the ε that ν-SVR has found.
	Margin float64
	// Fragility is what rounding the coefficients once more may add to Violation, where
	// that holds only for these very digits. Features of extreme size cause it. Otherwise it is 0.
	Fragility float64
}

// Solution returns the present point, once a solve has ended. That of a dual that has not been built is empty.
func (d *Dual) Solution() Solution {
	if !d.isBuilt() {
		return Solution{}
	}
	s := Solution{Coefficients: make([]float64, len(d.position)), Fragility: d.precision.fragility}
	multipliers := [2]fixedsum.Level{fixedsum.NewLevel(), fixedsum.NewLevel()}
	cancelled := 0.0 // rows of a regression with both variables in use
	for v, beta := range d.beta {
		l, p := d.locate(v)
		if s.Coefficients[d.item[p]]*beta < 0 {
			cancelled++
		}
		s.Coefficients[d.item[p]] += beta
		s.Objective += beta * (d.product[p]/2 + d.linear[v])
		multipliers[l.group].Include(beta, d.lower[v], d.upper[v], d.product[p]+d.linear[v])
	}
	d.gram.peers.AllReduceSum(&cancelled, &s.Objective)
	levels := d.allReduceLevels(multipliers)
	s.Rho = levels[0]
	if d.groups == 2 {
		s.Rho, s.Margin = (levels[0]+levels[1])/2, (levels[0]-levels[1])/2
	}
	if cancelled > 0 { // only a tube without width allows that, and the model keeps no trace of it
		levels = [2]float64{s.Rho, s.Rho}
	}
	s.Gap, s.Violation = d.certify(levels)
	return s
}

// certify measures the gradients against their groups' levels.
func (d *Dual) certify(levels [2]float64) (gap, violation float64) {
	var above, below float64
	for v, beta := range d.beta {
		l, p := d.locate(v)
		if r := d.product[p] + d.linear[v] - levels[l.group]; r > 0 && beta > d.lower[v] {
			above, gap = max(above, r), gap+r*(beta-d.lower[v])
		} else if r < 0 && beta < d.upper[v] {
			below, gap = max(below, -r), gap-r*(d.upper[v]-beta)
		}
	}
	d.gram.peers.AllReduceSum(&gap)
	d.gram.peers.AllReduceMax(&above, &below)
	return gap, max(above+below, d.precision.floor)
}
