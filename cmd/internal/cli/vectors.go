package cli

import (
	"bufio"
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// A vectorEntry is a support vector's place in the data file, and its part in the model.
type vectorEntry struct {
	line         int
	label        float64
	coefficients []float64
}

var codeVectorEntries = wire.List(func(c *wire.Codec, e *vectorEntry) {
	wire.Int(c, &e.line)
	wire.Float(c, &e.label)
	wire.Floats(c, &e.coefficients)
})

// allWriteVectors lists the support vectors in the order of the data file, whichever ranks hold them.
func (o *outputs) allWriteVectors(ctx context.Context, path string, set *data.Set, result *svm.Result) error {
	var entries []vectorEntry
	for i, row := range result.VectorRows {
		line := row + 1
		if len(set.Lines) == len(set.Rows) {
			line = set.Lines[row]
		}
		entries = append(entries, vectorEntry{line, set.Labels[row], result.Coefficients[i]})
	}
	if cluster.KeepsModelSpread(ctx) {
		entries = slices.Concat(cluster.Gather(cluster.RowGroup(ctx), entries, codeVectorEntries)...)
	}
	if err := cluster.From(ctx).Err(); err != nil {
		return err
	}
	slices.SortFunc(entries, func(a, b vectorEntry) int { return cmp.Compare(a.line, b.line) })
	delimiter := ","
	if extension(path) == "tsv" {
		delimiter = "\t"
	}
	return o.stream(ctx, path, func(w *bufio.Writer) error {
		writeRow := func(cells []string) {
			for i, cell := range cells {
				cells[i] = tableCell(cell)
			}
			_, _ = w.WriteString(strings.Join(cells, delimiter) + "\n") // stream has any error
		}
		writeRow(vectorHeader(result.Model))
		for _, e := range entries {
			writeRow(e.cells(result.Model))
		}
		return nil
	})
}

func vectorHeader(m *models.Model) []string {
	header := []string{"line", "label"}
	if len(m.Labels) <= 2 {
		return append(header, "coefficient")
	}
	prefix := "coefficient_vs_"
	if m.ByClass {
		prefix = "coefficient_for_"
	}
	for _, label := range m.Labels {
		header = append(header, prefix+m.Schema.LabelName(label))
	}
	return header
}

func (e vectorEntry) cells(m *models.Model) []string {
	label := m.Schema.LabelName(e.label)
	if m.Schema != nil && m.Schema.Label.Position == 0 {
		label = ""
	}
	cells := []string{strconv.Itoa(e.line), label}
	for _, coefficient := range e.coefficients {
		cells = append(cells, string(text.AppendFloat(nil, coefficient)))
	}
	if len(m.Labels) > 2 && !m.ByClass { // a vector has none against its own class
		cells = slices.Insert(cells, 2+slices.Index(m.Labels, e.label), "")
	}
	return cells
}
