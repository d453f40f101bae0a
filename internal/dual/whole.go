package dual

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/workset"
)

// whole returns the problem with a copy of the present values, for a method that moves all at once.
func (d *Dual) whole() workset.Whole {
	return workset.Whole{X: slices.Clone(d.beta), Linear: d.linear, Lower: d.lower, Upper: d.upper, Groups: d.groups}
}

// restartAt takes up such a method's answer. The product is then still to be computed.
func (d *Dual) restartAt(values []float64) {
	d.moveTo(values)
	clear(d.product)
	d.source, d.active, d.precision = nil, len(d.position), precision{near: d.precision.near}
	d.certified = false
	d.shrinking.reset(len(d.beta))
}
