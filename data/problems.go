package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/setting"
)

// A TableError lists all that keeps a table from being read for training.
type TableError struct {
	Problems []string
	// Remedy is the further settings with which the table can be read, or nil if none are enough.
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
	return fmt.Sprintf("%s\nto get past all %d problems, add %s", lines, len(e.Problems), setting.Join(e.Remedy))
}

// problems gathers a TableError.
type problems struct {
	TableError
	incurable bool
}

// add takes an empty remedy for a problem that no setting is sure to mend.
func (p *problems) add(err error, remedy string) {
	p.Problems, p.incurable = append(p.Problems, err.Error()), p.incurable || remedy == ""
	if !slices.Contains(p.Remedy[max(len(p.Remedy)-100, 0):], remedy) { // bounded, for tables of a million columns
		p.Remedy = append(p.Remedy, remedy)
	}
}

func (p *problems) err() error {
	if len(p.Problems) == 0 {
		return nil
	}
	if p.incurable {
		p.Remedy = nil
	}
	return &p.TableError
}
