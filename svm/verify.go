package svm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// A Verification is the result of [Verify].
type Verification struct {
	Certificate
	// Infeasibility is how far the coefficients are from their bounds and their fixed
	// sums, relative to the bounds. More than rounding points to other settings or other data.
	Infeasibility float64
	Feasible      bool // that is only rounding
	Converged     bool // the model is feasible, and its violation within the tolerance
	// Difference is, for a model that has only weights, the largest between its decision values and a fresh training's.
	Difference float64
}

// Verify certifies any model against the data that it was trained on. It takes the decision values
// from the model itself, and uses none of the solvers. It shares with the trainer the float64 kernel values,
// the scaling, the merging of equal rows and the rule for a row's bound.
//
// The type, the kernel and the scaling are the model's. The settings give what a model does not
// record: the loss, the cost, the class weights and their balance, ν, ε and the tolerance.
//
// A model that has only [models.Model.Weights] lacks the coefficients that a certificate needs. It is trained
// afresh, and the violation is then at least the largest difference of the two models' decision values.
func Verify(ctx context.Context, set *data.Set, model *models.Model, settings Settings) (*Verification, error) {
	if err := errors.Join(argument.NotNil("context", ctx), argument.NotNil("model", model)); err != nil {
		return nil, err
	}
	settings.Type, settings.Probabilities, settings.LabelScale = model.Type, false, LabelsAsGiven
	if err := errors.Join(settings.Validate(), set.Validate()); err != nil {
		return nil, err
	}
	if _, err := model.PredictAll(ctx, nil, models.PredictSettings{Threads: 1}); err != nil { // its parts do not fit together
		return nil, err
	}
	if model.Scaling != nil || model.Target != nil {
		scaled, err := model.Scaling.Apply(model.Target.Apply(set))
		if err != nil {
			return nil, err
		}
		machine := model.Plain()
		machine.Rho, machine.Target = model.Rho, nil
		set, model = scaled, machine
	}
	ctx, leave := parallel.Enter(ctx, settings.Threads)
	defer leave()
	if model.Weights != nil {
		return verifyWeights(ctx, set, model, settings)
	}
	p, err := newProblem(set, settings, model.Kernel, nil)
	if err != nil {
		return nil, err
	}
	p.balanceClasses()
	p.symmetrise()
	v := &verifier{problem: p, model: model}
	if err := v.findPoints(ctx); err != nil {
		return nil, err
	}
	if err := v.decide(ctx); err != nil {
		return nil, err
	}
	if err := v.placeVectors(); err != nil {
		return nil, err
	}
	result := v.audit()
	result.Feasible = result.Infeasibility <= 10*atBound
	result.Converged = result.Feasible && result.Violation <= settings.tolerance()
	return result, nil
}

type verifier struct {
	*problem
	model   *models.Model
	points  []point
	ofModel pairs // with the classes in its order, and points for members
}

// A point is all rows with the same features and class. The model cannot tell them apart.
type point struct {
	class, first, rows int
	copies             []copyOf
	length             float64
	// Against each other class, in the order of a model's coefficients.
	decisions    []float64
	coefficients []signedSums
}

// A copyOf is the rows of a point that have one target.
type copyOf struct{ target, bound float64 }

// audit sums up the audits of the model's decision functions.
func (v *verifier) audit() *Verification {
	result, condition := new(Verification), v.condition()
	for p := range v.ofModel.all {
		a := audit{settings: v.settings, rho: v.model.Rho[p.number], condition: condition, isLinear: v.kernel.Type == kernel.Linear}
		for _, member := range v.ofModel.appendRows(nil, p) {
			point := &v.points[member]
			column, sign := p.column(point.class), 1.0
			if point.class == p.negative {
				sign = -1
			}
			a.entries = append(a.entries, entry{point.copies, sign, point.decisions[column], point.length, point.coefficients[column]})
		}
		a.run()
		result.include(a.Certificate)
		result.Infeasibility = max(result.Infeasibility, a.infeasibility)
	}
	return result
}

func (v *verifier) findPoints(ctx context.Context) error {
	set, isClassifier := v.set, v.model.Type.IsClassifier()
	classOf, width := make([]float64, len(set.Rows)), 1
	if isClassifier {
		width = len(v.model.Labels) - 1
		for row, label := range set.Labels {
			classOf[row] = float64(slices.Index(v.model.Labels, label))
			if classOf[row] < 0 {
				return set.Locate(&data.RowError{Row: row, Err: fmt.Errorf("the model has no class %v, so it was not trained on this data", label)})
			}
		}
	}
	v.merged = mergeEqualRows(set.Rows, classOf, parallel.From(ctx))
	v.ofModel = pairs{count: len(v.model.Rho), members: make([][]int, max(len(v.model.Labels), 2))}
	for i, row := range v.merged.first {
		class := int(classOf[row])
		v.ofModel.members[class] = append(v.ofModel.members[class], i)
		length := math.Sqrt(math.Abs(v.kernel.Eval(set.Rows[row], set.Rows[row])))
		if v.kernel.Type == kernel.Sigmoid { // which is not small for a short row, nor is its error
			length = 1
		}
		v.points = append(v.points, point{class: class, first: row, length: length, decisions: make([]float64, width), coefficients: make([]signedSums, width)})
	}
	for row, r := range v.merged.ofRow {
		p := &v.points[r]
		p.rows++
		if len(p.copies) == 0 || p.copies[len(p.copies)-1].target != v.targets[row] {
			p.copies = append(p.copies, copyOf{target: v.targets[row]})
		}
		p.copies[len(p.copies)-1].bound += v.settings.cost(set.Labels[row]) * set.Weight(row)
	}
	for _, p := range v.points {
		slices.SortFunc(p.copies, func(a, b copyOf) int { return cmp.Compare(a.target, b.target) })
	}
	return nil
}

// condition estimates by how many units in the last place a kernel value is off.
func (v *verifier) condition() float64 {
	if v.kernel.Type == kernel.Polynomial {
		return float64(max(v.kernel.Degree, 1))
	}
	const most = 1e7 // beyond which distances are taken pair by pair
	dot, farthest := kernel.Kernel{Type: kernel.Linear}.Eval, 0.0
	for i := 0; i < len(v.points) && (v.kernel.Type == kernel.RBF || v.kernel.Type == kernel.Laplace); i++ {
		x, z := v.set.Rows[v.points[i].first], v.set.Rows[0]
		farthest = max(farthest, dot(x, x)+dot(z, z)-2*dot(x, z))
	}
	size := min(v.kernel.Gamma*farthest, most)
	if v.kernel.Type == kernel.Laplace {
		return tiles.LaplaceSensitivity(min(v.kernel.Delta, most), size)
	}
	return 1 + size
}

func (v *verifier) decide(ctx context.Context) error {
	batch := max(1<<22/(len(v.model.Rho)+1), 1)
	for from := 0; from < len(v.points); from += batch {
		part := v.set.Subset(v.merged.first[from:min(from+batch, len(v.points))])
		predictions, err := v.model.PredictAll(ctx, part.Rows, models.PredictSettings{Decisions: true})
		if err != nil {
			return part.Locate(err)
		}
		for r := range part.Rows {
			point := &v.points[from+r]
			for p := range v.ofModel.all {
				if point.class == p.positive || point.class == p.negative {
					point.decisions[p.column(point.class)] = predictions.Decisions.At(r, p.number)
				}
			}
		}
	}
	return nil
}

func (v *verifier) placeVectors() error {
	var rows []data.Row
	var classes, copies []int
	for _, p := range v.points {
		rows, classes, copies = append(rows, v.vector(p.first)), append(classes, p.class), append(copies, p.rows)
	}
	m, class, classEnd := newMatcher(rows, classes, copies), 0, 0
	for j, vector := range v.model.Vectors {
		for ; j == classEnd && class < len(v.model.Counts); class++ {
			classEnd += v.model.Counts[class]
		}
		r := m.find(vector, max(class-1, 0))
		if r < 0 {
			return fmt.Errorf("support vector %d is not a row of the data, so the model was not trained on it, or on it as scaled here", j+1)
		}
		for column, coefficient := range v.model.Coefficients[j] {
			v.points[r].coefficients[column].add(coefficient)
		}
	}
	return nil
}
