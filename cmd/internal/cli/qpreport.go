package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

type qpReport struct {
	*qp.Result
	file        *mps.File
	seconds     float64
	multipliers bool // whether the text lists them
}

func (r qpReport) writeJSON(w io.Writer) error {
	return writeJSON(w, struct {
		Status         string    `json:"status"`
		Objective      float64   `json:"objective"`
		Seconds        float64   `json:"seconds"`
		Primal         float64   `json:"primal"`
		Dual           float64   `json:"dual"`
		Gap            float64   `json:"gap"`
		Inner          string    `json:"inner"`
		OuterSteps     int       `json:"outer_steps"`
		Steps          int       `json:"steps"`
		Factorisations int       `json:"factorisations"`
		X              []float64 `json:"x"`
		Y              []float64 `json:"y"`
		Z              []float64 `json:"z"`
		Activities     []float64 `json:"activities"`
		RowNames       []string  `json:"row_names"`
		ColumnNames    []string  `json:"column_names"`
		Shift          []float64 `json:"shift,omitempty"`
		Direction      []float64 `json:"direction,omitempty"`
		Certificate    []float64 `json:"certificate,omitempty"`
		LeastShift     float64   `json:"least_shift,omitempty"`
		Suspected      string    `json:"suspected,omitempty"`
		Ridge          float64   `json:"ridge,omitempty"`
	}{
		statusWord(r.Status), r.Objective, r.seconds, r.Primal, r.Dual, r.Gap, r.Inner.String(),
		r.OuterSteps, r.Steps, r.Factorisations, r.X, append([]float64{}, r.Y...), r.Z,
		r.activities(), append([]string{}, r.file.RowNames...), r.file.ColumnNames, r.Shift, r.Direction,
		r.Certificate, r.LeastShift, r.suspectedWord(), r.Ridge,
	})
}

func (r qpReport) writeText(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "Problem\t%d variables, %d rows\nStatus\t%v\n", len(r.X), len(r.Y), r.Status)
	heading := "Solution"
	switch {
	case r.Direction != nil:
		heading = "Starting point"
	case r.Shift != nil:
		heading = "Solution of the closest feasible problem"
	case r.Status != qp.Solved:
		heading = "Best point found"
	}
	if r.Direction == nil {
		fmt.Fprintf(&out, "Objective\t%.10g\nResiduals\tprimal %.1e, dual %.1e, gap %.1e\n", r.Objective, r.Primal, r.Dual, r.Gap)
	}
	fmt.Fprintf(&out, "Work\t%.3f s, %d steps, ending with %v\n", r.seconds, r.Steps, r.Inner)
	if r.Shift != nil {
		length, doubt := floats.Norm(r.Shift, 2), ""
		if r.LeastShift < 0.99*length {
			doubt = fmt.Sprintf("; a move of %.3g may be enough", r.LeastShift)
		}
		fmt.Fprintf(&out, "\nRows that must move, by %.7g in all (Euclidean%s):\n", length, doubt)
		r.listShift(&out)
	}
	if r.Direction != nil {
		out.WriteString("\nThe objective improves without end along:\n")
		for j, value := range r.Direction {
			if value != 0 {
				fmt.Fprintf(&out, "  %s\t%.7g\n", printable(r.file.ColumnNames[j]), value)
			}
		}
	}
	fmt.Fprintf(&out, "\n%s:\n", heading)
	for j, value := range r.X {
		fmt.Fprintf(&out, "  %s\t%.7g\n", printable(r.file.ColumnNames[j]), value)
	}
	if r.multipliers {
		r.listMultipliers(&out)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, err := io.WriteString(table, out.String())
	return cmp.Or(err, table.Flush())
}

// activities returns Ax.
func (r qpReport) activities() []float64 {
	activities := make([]float64, len(r.file.RowNames))
	sparse.Visit(r.file.Problem.A, func(i, j int, value float64) { activities[i] += value * r.X[j] })
	return activities
}

// listMultipliers gives shadow prices and reduced costs: derivatives of the file's own objective by the bounds.
func (r qpReport) listMultipliers(out *strings.Builder) {
	// The minimised objective falls by y as a bound rises, and a maximised one is its negative.
	sign, sense := -1.0, "minimised"
	if r.file.Maximise {
		sign, sense = 1, "maximised"
	}
	list := func(heading string, names []string, values, lower, upper, multipliers []float64) {
		if len(names) > 0 {
			fmt.Fprintf(out, "\n%s\tlower\tupper\tmultiplier\n", heading)
		}
		for i, name := range names {
			multiplier := "-"
			if r.Direction == nil {
				multiplier = fmt.Sprintf("%.7g", 0+sign*multipliers[i]) // the sum turns −0 into 0
			}
			fmt.Fprintf(out, "  %s\t%.7g\t%.7g\t%.7g\t%s\n", printable(name), values[i], 0+lower[i], 0+upper[i], multiplier)
		}
	}
	p := r.file.Problem
	list("Rows:\tactivity", r.file.RowNames, r.activities(), p.RowLower, p.RowUpper, r.Y)
	list("Variables:\tvalue", r.file.ColumnNames, r.X, p.Lower, p.Upper, r.Z)
	if r.Direction != nil {
		out.WriteString("\nAn unbounded problem has no multipliers.\n")
		return
	}
	fmt.Fprintf(out, "\nA multiplier is the change in the %s objective for each unit by which the\n"+
		"binding bound rises: a row's shadow price, or a variable's reduced cost.\n", sense)
	if r.Shift != nil {
		out.WriteString("These belong to the closest feasible problem, in which the rows have moved.\n")
	} else if r.Status != qp.Solved {
		out.WriteString("These are estimates, since the solve did not finish.\n")
	}
}

// listShift says what each bound must become, largest move first.
func (r qpReport) listShift(out *strings.Builder) {
	var moved []int
	noise := 1e-6 * floats.Norm(r.Shift, 2)
	for i, shift := range r.Shift {
		if shift != 0 && r.Certificate[i] != 0 || math.Abs(shift) > noise {
			moved = append(moved, i)
		}
	}
	slices.SortStableFunc(moved, func(a, b int) int { return cmp.Compare(math.Abs(r.Shift[b]), math.Abs(r.Shift[a])) })
	for _, i := range moved {
		side, bound := "lower", r.file.Problem.RowLower[i]
		if r.Shift[i] < 0 {
			side, bound = "upper", r.file.Problem.RowUpper[i]
		}
		fmt.Fprintf(out, "  %s\t%+.7g\t%s bound %.7g becomes %.7g\n", printable(r.file.RowNames[i]), -r.Shift[i], side, bound, bound-r.Shift[i])
	}
}

// printable quotes a name that holds what a terminal would act on.
func printable(name string) string {
	if !utf8.ValidString(name) || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(name)
	}
	return name
}
