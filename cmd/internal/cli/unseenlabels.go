package cli

import (
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
)

// unseenLabels counts a table's rows of a numbered class that a model lacks. The reader reports named ones.
type unseenLabels struct {
	known       map[float64]bool // nil if there is nothing to check
	count, line int
	first       float64
}

func newUnseenLabels(m *models.Model) *unseenLabels {
	u := new(unseenLabels)
	if m.Type.IsClassifier() && m.Schema != nil && len(m.Schema.Classes) == 0 {
		u.known = map[float64]bool{}
		for _, label := range m.Labels {
			u.known[label] = true
		}
	}
	return u
}

func (u *unseenLabels) add(set *data.Set) {
	for i := 0; u.known != nil && i < len(set.Lines); i++ {
		if label := set.Labels[i]; !u.known[label] && !math.IsNaN(label) {
			if u.count == 0 {
				u.first, u.line = label, set.Lines[i]
			}
			u.count++
		}
	}
}

func (u *unseenLabels) notices(file string) []*diag.Message {
	if u.count == 0 {
		return nil
	}
	return []*diag.Message{diag.New("unseen-class", "%s: line %d: %v: a class that training did not see, so the row counts as a miss (such cells: %d)", file, u.line, u.first, u.count)}
}
