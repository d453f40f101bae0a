package svm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
)

// refuseOrWarn returns the fault, unless svm-train's scripts expect a model in spite of it.
func (p *problem) refuseOrWarn(r *Result, fault error) error {
	if fault == nil || !p.settings.AsLIBSVM {
		return fault
	}
	r.Warnings = append(r.Warnings, diag.Of(fault))
	return nil
}

// allAdvice warns of what has kept a model from the tolerance, or else of what makes it of little use.
func (p *problem) allAdvice(ctx context.Context, m *models.Model, total summary) []*diag.Message {
	if p.peers.AllReduceAny(total.Status != qp.Solved) {
		return slices.Concat(p.notices, p.stallAdvice(total), scalingAdvice(p.set, p.kernel))
	}
	return slices.Concat(p.notices, p.unscaledAdvice(), p.allConstantAdvice(ctx, m.Plain()), labelAdvice(p.set, m.Type))
}

// stallAdvice gives the cause of the worst stall.
func (p *problem) stallAdvice(total summary) []*diag.Message {
	if total.stalledViolation == 0 {
		return nil
	}
	s, cause := total.worstStall, "float64 cannot resolve the tolerance in sums"
	if s.margin < 0 {
		return warning("negative-margin", "the kernel is indefinite on these rows, and leaves nu-SVC a negative margin, so no model is optimal; use another kernel, a larger %v, or %v", setting.Nu, setting.CSVC)
	}
	if s.rounding < p.settings.tolerance()/100 {
		if p.settings.Method != MethodAuto {
			return warning("stalled", "the method %v makes no more progress; %v may", p.settings.Method, MethodAuto)
		}
		cause = "the solver makes no more progress in float64,"
	}
	largest, remedy := p.largestKernelValue(), diag.New("stalled", "a larger %v", setting.Tolerance)
	if p.settings.hasCost() {
		remedy = diag.New("stalled", "%w, a smaller %v", remedy, setting.Cost)
	}
	if largest > 1 {
		remedy = diag.New("stalled", "%w, or features and kernel parameters that give smaller values", remedy)
	}
	return warning("stalled", "%s with kernel values up to %.2g and coefficients up to %.2g; use %s", cause, largest, s.coefficient, remedy)
}

// scalingAdvice names the features whose ranges dwarf the others'.
func scalingAdvice(set *data.Set, k kernel.Kernel) []*diag.Message {
	if k.Type == kernel.Precomputed {
		return nil
	}
	const named = 3
	var worst []string
	outsized := data.FitScaling(set, data.Interval{}).Outsized()
	for _, f := range outsized[:min(len(outsized), named)] {
		worst = append(worst, fmt.Sprintf("%s (%.4g to %.4g)", set.Schema.FeatureName(f.Index), f.Min, f.Max))
	}
	if worst == nil {
		return nil
	}
	return warning("unscaled", "the features differ in range by orders of magnitude, most of all %s; scale them with %v", strings.Join(worst, ", "), setting.ScaleMinMax)
}

// unscaledAdvice is scalingAdvice for a model that has converged. It passes over scaled rows, and over features
// that are large only now and then, such as a word's count.
func (p *problem) unscaledAdvice() []*diag.Message {
	const sampleRows, largestScaled = 64, 20 // no usual scaling leaves many values beyond the latter
	if p.scaling != nil || p.kernel.Type == kernel.Custom {
		return nil
	}
	sample, large := split.Even(len(p.set.Rows), sampleRows), map[int32]int{}
	for _, row := range p.set.Subset(sample).Rows {
		for i, index := range row.Indices {
			if math.Abs(row.Values[i]) <= largestScaled {
				continue
			}
			large[index]++
			if 4*large[index] >= len(sample) {
				return scalingAdvice(p.set, p.kernel)
			}
		}
	}
	return nil
}

// libsvmAdvice says why LIBSVM will refuse a model that has neither a schema nor a scaling, and one of its own kernels.
func libsvmAdvice(m *models.Model) []*diag.Message {
	if m.Schema != nil || m.Scaling != nil || m.Kernel.Type == kernel.Laplace {
		return nil
	}
	if err := m.CheckLIBSVM(); err != nil {
		return warning("not-for-libsvm", "%v, so only alsvm can predict with this model, and LIBSVM will refuse it", err)
	}
	return nil
}

// allConstantAdvice warns of a model that predicts much the same for a sample of every class. A few rows clear most models.
func (p *problem) allConstantAdvice(ctx context.Context, m *models.Model) (warnings []*diag.Message) {
	if m.Type == models.OneClass || p.pairs.count == 0 || p.allFitTwoClasses(m) {
		return nil
	}
	for _, size := range [...]int{12, 256} {
		var rows []int
		for _, members := range p.pairs.members {
			rows = append(rows, split.Among(members, max(size/max(len(m.Labels), 1)/p.peers.Size(), 1))...)
		}
		labels, predicted := p.allPredict(ctx, m, split.Among(rows, size))
		switch {
		case len(predicted) == 0:
			return nil
		case m.Type.IsRegressor():
			warnings = p.flatAdvice(labels, predicted)
		default:
			warnings = p.oneWinnerAdvice(predicted)
		}
		if warnings == nil {
			break
		}
	}
	return warnings
}

// allFitTwoClasses reports whether two classes have rows that are no vectors. Those lie beyond their
// margins, which clears most classifiers of being constant without a kernel value.
func (p *problem) allFitTwoClasses(m *models.Model) bool {
	fitted := 0
	for class, vectors := range m.Counts {
		if vectors < len(p.pairs.members[class]) && len(p.set.Weights)+len(p.settings.ClassWeights) == 0 {
			fitted++
		}
	}
	return p.peers.AllReduceAny(fitted >= 2)
}

func (p *problem) oneWinnerAdvice(predicted []float64) []*diag.Message {
	if slices.Min(predicted) != slices.Max(predicted) {
		return nil
	}
	remedy := diag.New("constant-model", "a larger %v, another %v, or %v", setting.Cost, setting.Gamma, setting.Balanced)
	if p.settings.Type == models.NuSVC {
		remedy = diag.New("constant-model", "a smaller %v or another %v", setting.Nu, setting.Gamma)
	}
	return warning("constant-model", "the model looks constant: it predicts %s for all %d training rows tried, of every class; try %s",
		p.classes.name(slices.Index(p.classes.labels, predicted[0])), len(predicted), remedy)
}

func (p *problem) flatAdvice(labels, predicted []float64) (warnings []*diag.Message) {
	// These are shares of the labels' standard deviation.
	const (
		tinyCost     = 0.01 // below the default grid of Tune
		flatSpread   = 0.05 // predictions that vary less are as good as constant
		narrowSpread = 0.7  // predictions that vary more have not been held back by C
	)
	spread, deviation := stat.PopStdDev(predicted, nil), stat.PopStdDev(labels, nil)
	if spread < flatSpread*deviation {
		warnings = warning("constant-model", "the model is nearly constant: on %d training rows its predictions have a standard deviation of %.3g, and the labels one of %.3g", len(labels), spread, deviation)
	}
	cost, meanWeight := p.settings.cost(0), p.allMax(p.classes.weights(p.set)[0]/float64(len(p.set.Rows)))
	if p.settings.Loss == LossHinge && cost*meanWeight < tinyCost*deviation && spread < narrowSpread*deviation {
		warnings = append(warnings, diag.New("tiny-cost", "C is %g, which is tiny beside the labels' standard deviation of %.3g; try %v near that", cost, deviation, setting.Cost))
	}
	return warnings
}

func warning(code, format string, arguments ...any) []*diag.Message {
	return []*diag.Message{diag.New(code, format, arguments...)}
}
