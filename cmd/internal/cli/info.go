package cli

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/workbook"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

const infoHelp = `Describes a data file (its rows, classes and ranges, and what needs scaling) or a model,
with w and b if its kernel is linear.`

func info(f *flags) action {
	o := new(tableOptions)
	all := f.Bool("all", false, "list every feature, class and weight")
	o.addTableFlags(f)
	return func(_ context.Context, files []string) error { return o.describe(files[0], *all) }
}

func (o *tableOptions) describe(path string, all bool) error {
	o.FillMissing = true // so that such cells are reported, and not refused
	d := description{most: 30}
	if all {
		d.most = 1 << 30
	}
	_, err := readInput(path, func(r io.Reader) (*description, error) { return &d, d.read(o, path, r) })
	if err == nil {
		warn(o.notices)
		err = printText(os.Stdout, d.String())
	}
	return err
}

type description struct {
	strings.Builder
	most int // lines of a list
}

func (d *description) read(o *tableOptions, path string, r io.Reader) error {
	file := bufio.NewReader(r)
	if workbook.Begins(file) {
		return d.readSet(o, path, file)
	}
	source, err := text.NewDataReader(file, o.Encoding)
	if err != nil {
		return err
	}
	head, err := source.Head()
	if err != nil {
		return err
	}
	if modelKind.begins(string(head[:min(len(head), 4096)])) {
		model, err := models.Read(source)
		if err == nil {
			d.model(model)
		}
		if err == nil && model.Kernel.Type == kernel.Linear {
			err = d.weights(model)
		}
		return err
	}
	return d.readSet(o, path, source)
}

func (d *description) readSet(o *tableOptions, path string, r io.Reader) error {
	set, err := o.readFrom(path, r)
	if err == nil {
		d.set(set)
	}
	return err
}

func (d *description) printf(format string, values ...any) {
	fmt.Fprintf(&d.Builder, format, values...)
}

// list prints a table, whose first line is its heading.
func (d *description) list(lines [][]string) {
	if len(lines) > 1 {
		d.WriteString("\n" + aligned(lines[:min(len(lines), d.most+1)]))
	}
	if more := len(lines) - 1 - d.most; more > 0 {
		d.printf("and %d more; --all lists them\n", more)
	}
}

func (d *description) set(set *data.Set) {
	scaling, values := data.FitScaling(set, data.Interval{}), 0
	for _, row := range set.Rows {
		values += len(row.Values)
	}
	format := "LIBSVM-format data"
	if set.Schema != nil {
		format = fmt.Sprintf("A table of %d columns", set.Schema.Width)
	}
	perRow := float64(values) / float64(len(set.Rows))
	d.printf("%s: %d rows, %d features that vary, %.4g values a row\n", format, len(set.Rows), len(scaling.Features), perRow)
	if set.Schema == nil || set.Schema.Label.Position > 0 {
		d.labels(set, scaling.LabelsFrom)
	}
	d.ranges(set.Schema, scaling)
	advice := "--scale minmax"
	if set.Schema != nil {
		advice += ", the default for a table,"
	} else if perRow < float64(len(scaling.Features))/4 {
		advice = "--scale maxabs, which keeps the zeros,"
	}
	if outsized := scaling.Outsized(); len(outsized) > 0 {
		d.printf("\nNeeds scaling: %d features would drown the others, most of all %s; %s mends that\n", len(outsized), set.Schema.FeatureName(outsized[0].Index), advice)
	} else if slices.ContainsFunc(scaling.Features, func(f data.FeatureRange) bool { return f.Max-f.Min > 20 }) {
		d.printf("\nNeeds scaling: the ranges are too wide for the default gamma; %s mends that\n", advice)
	} else {
		d.WriteString("\nNo feature needs scaling\n")
	}
}

func (d *description) labels(set *data.Set, span data.Interval) {
	counts, name := map[float64]int{}, "The label"
	for _, label := range set.Labels {
		counts[label]++
	}
	if set.Schema != nil {
		name += ", column " + set.Schema.Label.String() + ","
	}
	if named := set.Schema != nil && len(set.Schema.Classes) > 0; !named && (len(counts) > 200 || len(counts) > 10 && 5*len(counts) > len(set.Rows)) {
		d.printf("%s has %d different values from %v to %v, which suits a regression (-s 3)\n", name, len(counts), span.Min, span.Max)
		return
	}
	d.printf("%s has %d classes\n", name, len(counts))
	lines := [][]string{{"class", "rows", "share"}}
	for _, label := range slices.Sorted(maps.Keys(counts)) {
		lines = append(lines, []string{text.Show(set.Schema.LabelName(label)), fmt.Sprint(counts[label]), fmt.Sprintf("%.1f%%", 100*float64(counts[label])/float64(len(set.Rows)))})
	}
	d.list(lines)
}

func (d *description) ranges(schema *data.Schema, s *data.Scaling) {
	lines, names := [][]string{{"feature", "from", "to"}}, schema.FeatureNames()
	for _, f := range s.Features {
		lines = append(lines, []string{featureName(names, f.Index), fmt.Sprintf("%.6g", f.Min), fmt.Sprintf("%.6g", f.Max)})
	}
	d.list(lines)
}

func (d *description) model(m *models.Model) {
	k := m.Kernel
	holds := fmt.Sprintf("%d support vectors", len(m.Vectors))
	if m.Weights != nil {
		holds = "weights, and no training rows"
	}
	d.printf("A %v model with %s\nKernel: %v%s\n", m.Type, holds, k.Type, map[kernel.Type]string{
		kernel.Polynomial: fmt.Sprintf(", degree %d, gamma %v, coef0 %v", k.Degree, k.Gamma, k.Coef0),
		kernel.RBF:        fmt.Sprintf(", gamma %v", k.Gamma),
		kernel.Sigmoid:    fmt.Sprintf(", gamma %v, coef0 %v", k.Gamma, k.Coef0),
		kernel.Laplace:    fmt.Sprintf(", gamma %v, delta %v", k.Gamma, k.Delta),
	}[k.Type])
	d.printf("Probabilities: %s\n", map[bool]string{true: "yes", false: "no"}[m.HasProbabilities()])
	if m.Schema != nil {
		d.printf("Trained on a table of %d columns, of which it needs %d\n", m.Schema.Width, len(m.Schema.Columns))
	}
	switch t := m.Target; {
	case t != nil && t.Log:
		d.printf("It predicts exp(decision value + %.6g) - %v, within [%v, %v], so LIBSVM cannot use it\n", t.Centre+t.Smearing, t.Shift, t.Bounds().Min, t.Bounds().Max)
	case k.Type == kernel.Laplace:
		d.WriteString("LIBSVM lacks this kernel, and cannot use it\n")
	case m.Schema == nil && m.Scaling == nil && t == nil:
		d.WriteString("It is plain, and LIBSVM reads it\n")
	default:
		d.WriteString("LIBSVM reads it after alsvm export, with rows from alsvm encode\n")
	}
	if t := m.Target; t != nil && !t.Log && t.Centre != 0 {
		d.printf("It predicts the decision value + %v\n", t.Centre)
	}
	lines := [][]string{{"class", "support vectors"}}
	for i, label := range m.Labels[:min(len(m.Labels), len(m.Counts))] {
		lines = append(lines, []string{text.Show(m.Schema.LabelName(label)), fmt.Sprint(m.Counts[i])})
	}
	if m.Weights != nil {
		lines = [][]string{{"class"}}
		for _, label := range m.Labels {
			lines = append(lines, []string{text.Show(m.Schema.LabelName(label))})
		}
	}
	d.list(lines)
	s, features := cmp.Or(m.Scaling, new(data.Scaling)), m.Schema.Features()
	ranges := slices.DeleteFunc(slices.Clone(s.Features), func(f data.FeatureRange) bool {
		return f.Index >= 1 && int(f.Index) <= len(features) && features[f.Index-1].Column.Kind == data.Text
	})
	if len(ranges) > 0 {
		d.printf("\nThese ranges are scaled to [%v, %v]:", s.To.Min, s.To.Max)
		d.ranges(m.Schema, &data.Scaling{Features: ranges})
	}
}
