package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// printReport prints a command's report as JSON, or else its text.
func printReport[R any](w io.Writer, asJSON bool, report R, text string) error {
	if asJSON {
		return json.NewEncoder(w).Encode(report)
	}
	_, err := io.WriteString(w, text)
	return err
}

// A figure is a number that JSON shows as null where it has no value.
type figure float64

func (f figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

func statusWord(s qp.Status) string { return strings.ReplaceAll(s.String(), " ", "_") }

type certificateReport struct {
	Converged bool   `json:"converged"`
	Violation figure `json:"violation"`
	Tolerance figure `json:"tolerance"`
	Objective figure `json:"objective"`
	Gap       figure `json:"gap"`
}

func newCertificateReport(c svm.Certificate, converged bool, tolerance float64) certificateReport {
	return certificateReport{converged, figure(c.Violation), figure(tolerance), figure(c.Objective), figure(c.Gap)}
}

func (c certificateReport) line() string {
	verdict := "Converged"
	if !c.Converged {
		verdict = "Not converged"
	}
	return fmt.Sprintf("%s: violation = %.3g (tolerance %g), objective = %.10g, gap = %.2g\n", verdict, c.Violation, c.Tolerance, c.Objective, c.Gap)
}
