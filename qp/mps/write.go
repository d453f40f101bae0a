package mps

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/qp"
)

// Save writes the file to path as [File.Write] does, and never leaves an older one damaged.
// It is no more readable than the file that was loaded.
func (f *File) Save(path string) error {
	if err := argument.NotNil("file", f); err != nil {
		return err
	}
	return atomicfile.Write(path, f.readers, f.Write)
}

// Write writes free-format QPS, with digits that read back exactly. The format
// stores a two-sided row as one bound and a width, so its other bound may move
// in the last digit.
//
// Missing names are made up. In given ones, what would end a name or start a
// comment becomes "_", and repeats are numbered.
func (f *File) Write(w io.Writer) error {
	if err := cmp.Or(argument.NotNil("file", f), argument.NotNil("writer", w)); err != nil {
		return err
	}
	if _, err := qp.NewSolver(f.Problem, qp.Settings{}); err != nil {
		return err
	}
	p := f.Problem
	q, a := entries(p.Q), entries(p.A)
	n := max(len(p.Linear), len(p.Lower), len(p.Upper), q.Columns, a.Columns)
	out := &writer{Writer: bufio.NewWriter(w), sense: 1, problem: p}
	out.rows, out.columns = safeNames(f.RowNames, a.Rows, "R"), safeNames(f.ColumnNames, n, "C")

	out.heading(strings.TrimSpace("NAME " + safeName(f.Name)))
	if f.Maximise {
		out.sense = -1
		out.heading("OBJSENSE\n MAX")
	}
	out.heading("ROWS\n N " + objectiveName)
	for i, name := range out.rows {
		out.heading(" " + out.row(i).kind + " " + name)
	}
	out.writeColumns(a.Transpose())
	out.writeSides()
	out.writeBounds()
	if len(q.Value) > 0 {
		out.heading("QUADOBJ")
		q.Each(func(i, j int, value float64) {
			if j >= i {
				out.record(out.columns[i], out.columns[j], out.sense*value)
			}
		})
	}
	out.heading("ENDATA")
	return out.Flush()
}

const objectiveName = "OBJECTIVE"

func entries(m mat.Matrix) *sparse.Matrix {
	var list []sparse.Entry
	rows, columns := 0, 0
	if !sparse.IsNil(m) {
		rows, columns = m.Dims()
		sparse.Visit(m, func(i, j int, value float64) { list = append(list, sparse.Entry{Row: i, Column: j, Value: value}) })
	}
	return sparse.New(rows, columns, list)
}

func safeName(name string) string {
	name = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) {
			return '_'
		}
		return r
	}, name)
	if name != "" && (isComment(name) || name[0] == '\'') {
		return "_" + name[1:]
	}
	return name
}

func safeNames(given []string, count int, prefix string) []string {
	names, used := make([]string, count), map[string]bool{objectiveName: true, "": true}
	for i := range names {
		if i < len(given) {
			names[i] = safeName(given[i])
		}
		for used[names[i]] {
			names[i] += fmt.Sprint(prefix, i+1)
		}
		used[names[i]] = true
	}
	return names
}

// A writer leaves errors to Flush, which reports the first.
type writer struct {
	*bufio.Writer
	problem       qp.Problem
	sense         float64
	rows, columns []string
}

func (w *writer) heading(line string) { _, _ = w.WriteString(line + "\n") }

func (w *writer) record(first, second string, value float64) {
	w.heading(" " + first + " " + second + " " + string(text.AppendFloat(nil, value)))
}

// interval returns bounds i, which may be absent, with the large ones made infinite.
func interval(lowers, uppers []float64, i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if lowers != nil && lowers[i] > -infinite {
		lower = lowers[i]
	}
	if uppers != nil && uppers[i] < infinite {
		upper = uppers[i]
	}
	return lower, upper
}

func (w *writer) row(i int) row {
	switch lower, upper := interval(w.problem.RowLower, w.problem.RowUpper, i); {
	case lower == upper:
		return row{kind: "E", side: lower}
	case math.IsInf(lower, 0) && math.IsInf(upper, 0): // an N row would be dropped
		return row{kind: "L", side: 1e30}
	case math.Abs(upper) < math.Abs(lower):
		return row{kind: "L", side: upper, span: upper - lower, hasSpan: !math.IsInf(lower, 0)}
	default:
		return row{kind: "G", side: lower, span: upper - lower, hasSpan: !math.IsInf(upper, 0)}
	}
}

func (w *writer) writeColumns(byColumn *sparse.Matrix) {
	w.heading("COLUMNS")
	costs := w.problem.Linear
	if costs == nil {
		costs = make([]float64, len(w.columns))
	}
	for j, name := range w.columns {
		w.record(name, objectiveName, w.sense*costs[j])
		if j < byColumn.Rows {
			rows, values := byColumn.Row(j)
			for at, i := range rows {
				w.record(name, w.rows[i], values[at])
			}
		}
	}
}

func (w *writer) writeSides() {
	w.heading("RHS")
	if w.problem.Constant != 0 {
		w.record("RHS", objectiveName, -w.sense*w.problem.Constant)
	}
	rows := make([]row, len(w.rows))
	for i, name := range w.rows {
		rows[i] = w.row(i)
		if rows[i].side != 0 {
			w.record("RHS", name, rows[i].side)
		}
	}
	if slices.ContainsFunc(rows, func(r row) bool { return r.hasSpan }) {
		w.heading("RANGES")
	}
	for i, r := range rows {
		if r.hasSpan {
			w.record("RANGE", w.rows[i], r.span)
		}
	}
}

func (w *writer) writeBounds() {
	w.heading("BOUNDS")
	for j, name := range w.columns {
		lower, upper := interval(w.problem.Lower, w.problem.Upper, j)
		switch {
		case lower == upper:
			w.record("FX BOUND", name, lower)
			continue
		case math.IsInf(lower, 0) && math.IsInf(upper, 0):
			w.heading(" FR BOUND " + name)
		case math.IsInf(lower, 0):
			w.heading(" MI BOUND " + name)
		case lower != 0:
			w.record("LO BOUND", name, lower)
		}
		if !math.IsInf(upper, 0) {
			w.record("UP BOUND", name, upper)
		}
	}
}
