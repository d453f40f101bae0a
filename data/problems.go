package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/setting"
)

// A table may have a problem in each of a million columns.
const (
	mostProblems = 100
	mostRemedies = 1000
)

// A TableError lists what keeps a table from being read for training.
type TableError struct {
	// Problems has the first 100. If there are more, a last entry counts them.
	Problems []string
	// Remedy is the further settings with which the table can be read, or nil if none are enough or it takes over 1000.
	Remedy []string
}

// Error returns a line for each problem. If there are several, a last line gives the remedy.
func (e *TableError) Error() string {
	if e == nil {
		return fmt.Sprint(nil)
	}
	lines := strings.Join(e.Problems, "\n")
	if len(e.Problems) == 1 || e.Remedy == nil {
		return lines
	}
	if len(e.Problems) > mostProblems {
		return fmt.Sprintf("%s\nto get past them all, add %s", lines, setting.Join(e.Remedy))
	}
	return fmt.Sprintf("%s\nto get past all %d problems, add %s", lines, len(e.Problems), setting.Join(e.Remedy))
}

// problems gathers a TableError.
type problems struct {
	TableError
	count     int
	incurable bool
}

// add takes an empty remedy for a problem that no setting is sure to mend.
func (p *problems) add(err error, remedy string) {
	p.count++
	if p.count <= mostProblems {
		p.Problems = append(p.Problems, err.Error())
	}
	if !p.incurable && !slices.Contains(p.Remedy, remedy) {
		p.Remedy = append(p.Remedy, remedy)
		p.incurable = remedy == "" || len(p.Remedy) > mostRemedies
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
		p.Problems = append(p.Problems[:mostProblems], fmt.Sprintf("and %d more, which make %d problems in all", p.count-mostProblems, p.count))
	}
	return &p.TableError
}
