package svm

import (
	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// mostShiftedFeatures can be stored with their zeros at little cost.
const mostShiftedFeatures = 256

// fitScaling leaves a table's indicators at zero where they are not set, unless that would change
// the model: the RBF kernel sees only distances, and the linear one takes a shift into rho.
func (t *trainer) fitScaling() *data.Scaling {
	method, k := t.settings.Scale, t.kernel.Type
	ignoresShifts := k == kernel.RBF || k == kernel.Linear && t.settings.Type != models.OneClass
	if ignoresShifts || method == data.ScaleMixed || t.set.Schema == nil || largestIndex(t.set.Rows) > mostShiftedFeatures {
		return method.Fit(t.set)
	}
	plain := *t.set
	plain.Schema = nil
	if method == data.ScaleDefault {
		method = data.ScaleMinMax
	}
	return method.Fit(&plain)
}
