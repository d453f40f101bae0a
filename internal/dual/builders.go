package dual

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// A Sample is the rows that one dual is built from.
type Sample struct {
	Gram *Gram
	Rows []int // of Gram
	// Targets has each row's value in regression, and by its sign the class y in classification.
	Targets []float64
	// Bounds limits the size of each row's coefficient: C times its weight, or
	// just the weight where the type has no C. C-SVC and ε-SVR take +Inf, and end as stalled if they then have no solution.
	Bounds []float64
}

// validate returns an error unless the dual can be built from the sample.
func (s Sample) validate(d *Dual) error {
	if d == nil {
		return errors.New("kernel: the dual is nil")
	}
	if s.Gram == nil || s.Gram.tiles == nil || len(s.Rows) == 0 || len(s.Targets) != len(s.Rows) || len(s.Bounds) != len(s.Rows) {
		return errors.New("kernel: a sample needs a Gram, rows, and a target and a bound for each")
	}
	for i, r := range s.Rows {
		if r < 0 || r >= len(s.Gram.tiles.Rows) {
			return fmt.Errorf("kernel: there is no row %d among %d", r, len(s.Gram.tiles.Rows))
		}
		if !(s.Bounds[i] > 0 && math.Abs(s.Targets[i]) <= math.MaxFloat64) {
			return fmt.Errorf("kernel: row %d has the target %v and the bound %v", r, s.Targets[i], s.Bounds[i])
		}
	}
	return nil
}

func (s Sample) validateNu(d *Dual, nu float64) error {
	if !(nu > 0 && nu <= 1) {
		return fmt.Errorf("nu is %v, but must be above 0 and at most 1", nu)
	}
	if floats.Sum(s.Bounds) > fixedsum.FarBound {
		return errors.New("kernel: nu is a share of the bounds, so they must be finite")
	}
	return s.validate(d)
}

// class returns 0 and +1 for a positive row, and 1 and −1 for another.
func (s Sample) class(i int) (class int, sign float64) {
	if s.Targets[i] > 0 {
		return 0, 1
	}
	return 1, -1
}

// firstClass counts the positive rows if all others follow them, and if the Gram has more rows. Otherwise it returns 0.
func (s Sample) firstClass() int {
	count := slices.IndexFunc(s.Targets, func(y float64) bool { return y <= 0 })
	if count < 0 || len(s.Rows) >= len(s.Gram.tiles.Rows) || floats.Max(s.Targets[count:]) > 0 {
		return 0
	}
	return count
}

// take removes up to bound from what is left to share out.
func take(left *float64, bound float64) float64 {
	share := min(*left, bound)
	*left -= share
	return share
}

// SetCSVC builds C-support vector classification: p = −y, Σβ = 0, and βᵢ between 0 and yᵢ·boundᵢ.
func (d *Dual) SetCSVC(s Sample) error {
	if err := s.validate(d); err != nil {
		return err
	}
	d.reset(s, 0)
	d.firstClass = s.firstClass()
	for i, bound := range s.Bounds {
		_, sign := s.class(i)
		d.define(0, i, sign*bound, -sign, 0)
	}
	return nil
}

// SetNuSVC builds ν-support vector classification: p = 0, and each class's |β| sums to ν/2 of all bounds.
func (d *Dual) SetNuSVC(s Sample, nu float64) error {
	if err := s.validateNu(d, nu); err != nil {
		return err
	}
	var here [2]float64 // each class's bounds
	for i, bound := range s.Bounds {
		class, _ := s.class(i)
		here[class] += bound
	}
	all := here
	s.Gram.peers.AllReduceSum(&all[0], &all[1])
	total := all[0] + all[1]
	if most := 2 * min(all[0], all[1]) / total; nu > most+2e-12 || most == 0 {
		return fmt.Errorf("specified nu is infeasible: the smaller class allows at most %.4g", most)
	}
	left := [2]float64{nu * total / 2 * (here[0] / all[0]), nu * total / 2 * (here[1] / all[1])}
	d.reset(s, 0, 1)
	d.firstClass = s.firstClass()
	for i, bound := range s.Bounds {
		class, sign := s.class(i)
		d.define(class, i, sign*bound, 0, sign*take(&left[class], bound))
		d.define(1-class, i, 0, 0, 0)
	}
	return nil
}

// SetOneClass builds the estimate of a distribution's support: p = 0, and β ≥ 0 sums to ν of all bounds.
func (d *Dual) SetOneClass(s Sample, nu float64) error {
	if err := s.validateNu(d, nu); err != nil {
		return err
	}
	left := nu * floats.Sum(s.Bounds)
	d.reset(s, 0)
	for i, bound := range s.Bounds {
		d.define(0, i, bound, 0, take(&left, bound))
	}
	return nil
}

// SetEpsilonSVR builds ε-support vector regression. A row with target z has a
// variable above 0 with p = ε − z, and one below 0 with p = −ε − z; Σβ = 0.
func (d *Dual) SetEpsilonSVR(s Sample, epsilon float64) error {
	if err := s.validate(d); err != nil {
		return err
	}
	if !(epsilon >= 0 && epsilon <= math.MaxFloat64) {
		return fmt.Errorf("epsilon is %v, but must be finite and not negative", epsilon)
	}
	d.reset(s, 0, 0)
	for i, bound := range s.Bounds {
		d.define(0, i, bound, epsilon-s.Targets[i], 0)
		d.define(1, i, -bound, -epsilon-s.Targets[i], 0)
	}
	return nil
}

// SetNuSVR builds ν-support vector regression. A row's two variables both have
// p = −z, and those of each sign sum to ν/2 of all bounds.
func (d *Dual) SetNuSVR(s Sample, nu float64) error {
	if err := s.validateNu(d, nu); err != nil {
		return err
	}
	left := nu * floats.Sum(s.Bounds) / 2
	d.reset(s, 0, 1)
	for i, bound := range s.Bounds {
		start := take(&left, bound)
		d.define(0, i, bound, -s.Targets[i], start)
		d.define(1, i, -bound, -s.Targets[i], -start)
	}
	return nil
}
