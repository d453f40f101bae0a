package kernel

import (
	"errors"
	"fmt"
	"math"
)

// SetCSVC builds the dual of C-support vector classification over some rows of
// gram. The sign of costs[i] is the class of rows[i], and its size is that row's C:
//
//	minimise ½βᵀKβ − yᵀβ  subject to  Σβ = 0,  βᵢ between 0 and costs[i].
func (d *Dual) SetCSVC(gram *Gram, rows []int, costs []float64) error {
	if len(rows) != len(costs) {
		return fmt.Errorf("kernel: %d costs for %d rows", len(costs), len(rows))
	}
	positive := 0
	for i, cost := range costs {
		if rows[i] < 0 || rows[i] >= len(gram.space.norms) {
			return fmt.Errorf("kernel: there is no row %d among %d", rows[i], len(gram.space.norms))
		}
		if cost == 0 || !(math.Abs(cost) <= math.MaxFloat64) {
			return fmt.Errorf("kernel: the cost of row %d is %v", rows[i], cost)
		}
		if cost > 0 {
			positive++
		}
	}
	if positive == 0 || positive == len(rows) {
		return errors.New("kernel: classification needs rows of both signs")
	}
	d.reset(gram, rows)
	for v, cost := range costs {
		d.lower[v], d.upper[v], d.linear[v] = min(cost, 0), max(cost, 0), -math.Copysign(1, cost)
		d.set(v, 0)
	}
	return nil
}
