package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

// A featureWeight is one entry of w, for the feature as the data has it and as the model scales it.
type featureWeight struct {
	index       int32
	raw, scaled float64
}

const featuresForPair = 5 // so the short form has the six pairs of four classes

// classWeights shows w and b of each class. Only the differences of b count, so the first is 0.
func (d *description) classWeights(m *models.Model) {
	d.WriteString("\nThe class with the largest w·x + b wins, where x has the features in their raw units\n")
	shown, names, offsets := min(len(m.Weights), d.most/featuresForPair), m.Schema.FeatureNames(), append([]float64{0}, m.Rho...)
	for class, w := range m.Weights[:shown] {
		d.printf("\nClass %s: ", text.Show(m.Schema.LabelName(m.Labels[class])))
		d.hyperplane(w, offsets[class], m.Scaling, names)
	}
	if shown < len(m.Weights) {
		d.printf("\nand %d more classes; --all lists them\n", len(m.Weights)-shown)
	}
}

// weights shows w and b of each decision value of a linear model.
func (d *description) weights(m *models.Model) error {
	if m.ByClass {
		d.classWeights(m)
		return nil
	}
	normals, err := m.LinearWeights()
	if err != nil || len(normals) == 0 {
		return err
	}
	d.WriteString("\nThe decision value is w·x + b, where x has the features in their raw units\n")
	if m.Scaling != nil {
		d.WriteString("The scaled w and b are for the features after the scaling above\n")
	}
	if m.Scaling != nil && m.Schema != nil && !m.Schema.Lenient {
		d.WriteString("A number far beyond its training range counts as the edge of that\n")
	}
	shown, names := min(len(normals), d.most/featuresForPair), m.Schema.FeatureNames()
	for pair, first, second := 0, 0, 1; pair < shown; pair++ {
		d.WriteByte('\n')
		if m.Type.IsClassifier() {
			d.printf("Positive for %s, negative for %s: ", text.Show(m.Schema.LabelName(m.Labels[first])), text.Show(m.Schema.LabelName(m.Labels[second])))
		}
		d.hyperplane(normals[pair], 0-m.Rho[pair], m.Scaling, names)
		second++
		if second == len(m.Labels) {
			first, second = first+1, first+2
		}
	}
	if shown < len(normals) {
		d.printf("\nand %d more class pairs; --all lists them\n", len(normals)-shown)
	}
	return nil
}

func (d *description) hyperplane(w data.Row, b float64, scaling *data.Scaling, names []string) {
	weights, shift := unscaleWeights(w, scaling)
	d.printf("b = %.10g", b+shift)
	lines := [][]string{{"feature", "w"}}
	if scaling != nil {
		d.printf(" (scaled: %.10g)", b)
		lines[0] = append(lines[0], "scaled w")
	}
	if len(weights) > d.most { // those left out should matter least
		d.WriteString("; the largest weights come first")
		slices.SortStableFunc(weights, func(a, b featureWeight) int { return cmp.Compare(math.Abs(b.scaled), math.Abs(a.scaled)) })
	}
	for _, f := range weights {
		lines = append(lines, []string{featureName(names, f.index), fmt.Sprintf("%.10g", f.raw), fmt.Sprintf("%.10g", f.scaled)}[:len(lines[0])])
	}
	if len(weights) == 0 {
		d.WriteString("; w is 0\n")
	}
	d.list(lines)
}

// unscaleWeights takes a scaling, which may be nil, into w. What it adds to each feature becomes a shift of b.
func unscaleWeights(w data.Row, s *data.Scaling) (weights []featureWeight, shift float64) {
	for i, index := range w.Indices {
		f := featureWeight{index, w.Values[i], w.Values[i]}
		if s != nil {
			at, found := slices.BinarySearchFunc(s.Features, index, func(r data.FeatureRange, index int32) int { return cmp.Compare(r.Index, index) })
			if !found {
				continue
			}
			from := s.Features[at]
			f.raw *= (s.To.Max - s.To.Min) / (from.Max - from.Min)
			shift += f.scaled*s.To.Min - f.raw*from.Min
		}
		weights = append(weights, f)
	}
	return weights, shift
}

// featureName returns one of a schema's names, or else the feature's number.
func featureName(names []string, index int32) string {
	if index >= 1 && int(index) <= len(names) {
		return names[index-1]
	}
	return fmt.Sprint(index)
}
