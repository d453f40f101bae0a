package svm

import (
	"fmt"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// A Certificate says how far a model is from the optimum of its training problem.
type Certificate struct {
	// Violation is what the tolerance limits: how far the decision values, recomputed
	// in float64, are from the conditions of optimality. It is the worst over the class pairs.
	Violation float64
	// Objective is the dual's, as LIBSVM prints it, summed over the pairs.
	Objective float64
	// ObjectiveError estimates what rounding has done to Objective. Training sums most of its terms from float32.
	ObjectiveError float64
	// Gap is the primal objective less the dual's. With a convex kernel, neither is further than this from the optimum.
	Gap float64
}

func (c *Certificate) include(pair Certificate) {
	c.Violation, c.Objective, c.Gap = max(c.Violation, pair.Violation), c.Objective+pair.Objective, c.Gap+pair.Gap
	c.ObjectiveError += pair.ObjectiveError
}

// scalingAdvice names the features that may have kept training from its tolerance.
func scalingAdvice(set *data.Set, k kernel.Kernel) []*diag.Message {
	if k.Type == kernel.Precomputed {
		return nil
	}
	return outsizedAdvice(set.Schema, data.FitScaling(set, data.Interval{}).Outsized())
}

// namedFeatures is the most that a warning lists.
const namedFeatures = 3

func outsizedAdvice(schema *data.Schema, outsized []data.FeatureRange) []*diag.Message {
	if len(outsized) == 0 {
		return nil
	}
	var worst []string
	for _, f := range outsized[:min(len(outsized), namedFeatures)] {
		worst = append(worst, fmt.Sprintf("%s (%.4g to %.4g)", schema.FeatureName(f.Index), f.Min, f.Max))
	}
	return []*diag.Message{diag.New("unscaled", "the features differ in range by orders of magnitude, most of all %s; scale them with %v", strings.Join(worst, ", "), setting.ScaleMinMax)}
}

// libsvmAdvice says why LIBSVM will refuse a model that has neither a schema nor a scaling.
func (t *trainer) libsvmAdvice(m *models.Model) []*diag.Message {
	if !t.advises || m.Schema != nil || m.Scaling != nil {
		return nil
	}
	if err := m.CheckLIBSVM(); err != nil {
		return []*diag.Message{diag.New("not-for-libsvm", "%v, so only alsvm can predict with this model, and LIBSVM will refuse it", err)}
	}
	return nil
}

// featureAdvice warns of features that should have been scaled. The set is as it was trained on.
func (t *trainer) featureAdvice(set *data.Set, status qp.Status) []*diag.Message {
	switch {
	case status != qp.Solved:
		return scalingAdvice(set, t.kernel)
	case t.advises && t.scaling == nil:
		return unscaledAdvice(set, t.kernel)
	}
	return nil
}
