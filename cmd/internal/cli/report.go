package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// printReport prints a command's report as JSON, or else its text.
func printReport(w io.Writer, asJSON bool, report any, summary string) error {
	if asJSON {
		return printFault(writeJSON(w, report))
	}
	return printText(w, summary)
}

func writeJSON(w io.Writer, report any) error {
	encoded, err := json.Marshal(report)
	if err == nil {
		_, err = io.WriteString(w, escape(string(encoded))+"\n")
	}
	return err
}

// printText writes to standard output, or to standard error, whose failure nobody would see.
func printText(w io.Writer, content string) error {
	if content == "" {
		return nil
	}
	_, err := io.WriteString(w, escape(content))
	return printFault(err)
}

// A figure is a number that JSON shows as null where it has no value.
type figure float64

func (f figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

func (f figure) format(verb string) string {
	if math.IsNaN(float64(f)) {
		return "-"
	}
	return fmt.Sprintf(verb, f)
}

// aligned lays a table out, with its first column to the left and the others to the right.
func aligned(lines [][]string) string {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var table strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&table, "%-*s", widths[0], line[0])
		for i, cell := range line[1:] {
			fmt.Fprintf(&table, "  %*s", widths[i+1], cell)
		}
		table.WriteByte('\n')
	}
	return table.String()
}

func statusWord(s qp.Status) string { return strings.ReplaceAll(s.String(), " ", "_") }

type certificateReport struct {
	Converged bool   `json:"converged"`
	Violation figure `json:"violation"`
	Tolerance figure `json:"tolerance"`
	Objective figure `json:"objective"`
	Gap       figure `json:"gap"`

	ObjectiveError figure `json:"objective_error"`
}

func newCertificateReport(c svm.Certificate, converged bool, tolerance float64) certificateReport {
	return certificateReport{converged, figure(c.Violation), figure(tolerance), figure(c.Objective), figure(c.Gap), figure(c.ObjectiveError)}
}

func (c certificateReport) line() string {
	if !c.Converged {
		return "Not converged: " + c.figures()
	}
	return "Converged: " + c.figures()
}

func (c certificateReport) figures() string {
	return fmt.Sprintf("violation = %.3g (tolerance %g), objective = %s, gap = %.2g\n", c.Violation, c.Tolerance, digitsThatHold(float64(c.Objective), float64(c.ObjectiveError)), c.Gap)
}

// digitsThatHold writes a value with up to ten digits, of which the last is off by at most one.
func digitsThatHold(value, estimatedError float64) string {
	const most = 10
	digits := math.Floor(math.Log10(math.Abs(value))) - math.Ceil(math.Log10(2*estimatedError)) + 1
	switch {
	case digits < 1 && math.Abs(value) <= estimatedError:
		return "0"
	case digits < most:
		return strconv.FormatFloat(value, 'g', max(int(digits), 1), 64)
	}
	return strconv.FormatFloat(value, 'g', most, 64)
}
