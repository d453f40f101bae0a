package cli

import (
	"cmp"
	"encoding/json"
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

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

type qpReport struct {
	*qp.Result
	file               *mps.File
	seconds, tolerance float64
}

func (r qpReport) writeJSON(w io.Writer) error {
	return json.NewEncoder(w).Encode(struct {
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
		Shift          []float64 `json:"shift,omitempty"`
		Direction      []float64 `json:"direction,omitempty"`
	}{
		statusWord(r.Status), r.Objective, r.seconds, r.Primal, r.Dual, r.Gap, r.Inner.String(),
		r.OuterSteps, r.Steps, r.Factorisations, r.X, append([]float64{}, r.Y...), r.Z, r.Shift, r.Direction,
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
		fmt.Fprintf(&out, "\nRows that must move, by %.7g in all (Euclidean):\n", floats.Norm(r.Shift, 2))
		r.listShift(&out)
	}
	if r.Direction != nil {
		out.WriteString("\nThe objective improves without end along:\n")
		for j, value := range r.Direction {
			if math.Abs(value) > 1e-9 {
				fmt.Fprintf(&out, "  %s\t%.7g\n", printable(r.file.ColumnNames[j]), value)
			}
		}
	}
	fmt.Fprintf(&out, "\n%s:\n", heading)
	for j, value := range r.X {
		fmt.Fprintf(&out, "  %s\t%.7g\n", printable(r.file.ColumnNames[j]), value)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, err := io.WriteString(table, out.String())
	return cmp.Or(err, table.Flush())
}

// listShift says what each bound must become, largest move first.
func (r qpReport) listShift(out *strings.Builder) {
	var moved []int
	for i, shift := range r.Shift {
		if math.Abs(shift) > r.tolerance {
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
