package data

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
)

// A table may have a problem in each of a million columns.
const (
	mostProblems = 100
	mostRemedies = 1000
)

// A TableError lists what keeps a table from being read for training.
type TableError struct {
	// Problems has the first 100. If there are more, a last entry counts them.
	Problems []*diag.Message
	// Remedy is the further settings with which the table can be read, or nil if none are enough or it takes over 1000.
	Remedy []diag.Setting
}

// Error returns a line for each problem. If there are several, a last line gives the remedy.
func (e *TableError) Error() string {
	if e == nil {
		return fmt.Sprint(nil)
	}
	return fmt.Sprint(errors.Join(e.Unwrap()...))
}

// Unwrap returns the lines of Error.
func (e *TableError) Unwrap() (lines []error) {
	if e == nil {
		return nil
	}
	for _, problem := range e.Problems {
		lines = append(lines, problem)
	}
	if len(e.Problems) == 1 || len(e.Remedy) == 0 {
		return lines
	}
	remedy := &diag.Message{Code: "remedy"}
	for _, s := range e.Remedy {
		remedy.Parts = append(remedy.Parts, diag.Part{Text: ", ", Setting: s})
	}
	remedy.Parts[0].Text = "to get past them all, add "
	return append(lines, remedy)
}

// problems gathers a TableError.
type problems struct {
	TableError
	count     int
	incurable bool
}

// noRemedy is that of a problem that no setting is sure to mend.
var noRemedy diag.Setting

func (p *problems) add(err error, remedy diag.Setting) {
	p.count++
	if p.count <= mostProblems {
		p.Problems = append(p.Problems, diag.Of(err))
	}
	if !p.incurable && !slices.Contains(p.Remedy, remedy) {
		p.Remedy = append(p.Remedy, remedy)
		p.incurable = remedy == noRemedy || len(p.Remedy) > mostRemedies
	}
}

func (p *problems) err() error {
	if len(p.Problems) == 0 {
		return nil
	}
	if p.incurable {
		p.Remedy = nil
	}
	if p.count > mostProblems {
		p.Problems = append(p.Problems[:mostProblems], diag.New("more-problems", "and %d more, which make %d problems in all", p.count-mostProblems, p.count))
	}
	return &p.TableError
}
