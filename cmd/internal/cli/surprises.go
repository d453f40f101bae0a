package cli

import (
	"maps"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
)

// surprises counts the cells of a table that its reader accepts, but a model did not see the like of.
type surprises struct {
	model  *models.Model
	labels map[float64]bool // those of numbered classes, or nil; the reader reports named ones
	unseen firstOf[float64] // labels

	rows, beyond int                             // the latter counts the cells beyond their training range
	byFeature    map[int32]*firstOf[data.Excess] // those cells
	far          firstOf[data.Excess]            // those of them that lie well beyond it, and count as its edge
	farAhead     firstOf[data.Excess]            // or to which the model extrapolates
}

// firstOf counts things, and keeps the first with its line.
type firstOf[T any] struct {
	first       T
	line, count int
}

func (f *firstOf[T]) add(thing T, line int) {
	if f.count == 0 {
		f.first, f.line = thing, line
	}
	f.count++
}

func newSurprises(m *models.Model) *surprises {
	s := &surprises{model: m, byFeature: map[int32]*firstOf[data.Excess]{}}
	if m.Type.IsClassifier() && m.Schema != nil && len(m.Schema.Classes) == 0 {
		s.labels = map[float64]bool{}
		for _, label := range m.Labels {
			s.labels[label] = true
		}
	}
	return s
}

func (s *surprises) add(set *data.Set) {
	for i := 0; s.model.Schema != nil && i < len(set.Lines); i++ {
		if label := set.Labels[i]; s.labels != nil && !s.labels[label] && !math.IsNaN(label) {
			s.unseen.add(label, set.Lines[i])
		}
		s.rows++
		for cell := range s.model.Scaling.Beyond(set.Rows[i]) {
			s.beyond++
			if s.byFeature[cell.Index] == nil {
				s.byFeature[cell.Index] = new(firstOf[data.Excess])
			}
			s.byFeature[cell.Index].add(cell, set.Lines[i])
			switch {
			case cell.Lengths <= 1: // new rows often pass an edge by so little
			case cell.Clamped:
				s.far.add(cell, set.Lines[i])
			default:
				s.farAhead.add(cell, set.Lines[i])
			}
		}
	}
}

func (s *surprises) notices(file string) (notices []*diag.Message) {
	if u := s.unseen; u.count > 0 {
		notices = append(notices, diag.New("unseen-class", "%s: line %d: %v: a class that training did not see, so the row counts as a miss (such cells: %d)", file, u.line, u.first, u.count))
	}
	return append(notices, s.rangeNotices(file)...)
}

// rangeNotices tells of cells that lie well beyond their training range, and of a column that is mostly beyond it.
func (s *surprises) rangeNotices(file string) (notices []*diag.Message) {
	const leastCells = 5
	if s.beyond == 0 {
		return nil
	}
	features := s.model.Schema.Features()
	tell := func(cells *firstOf[data.Excess], where string) {
		effect := map[bool]string{true: "it counts as the edge of that", false: "the model extrapolates"}[cells.first.Clamped]
		notices = append(notices, diag.New("beyond-range", "%s: line %d, column %v: %s, so %s (such cells: %d)", file, cells.line, features[cells.first.Index-1].Column, where, effect, cells.count))
	}
	for _, cells := range []*firstOf[data.Excess]{&s.far, &s.farAhead} {
		if cells.count > 0 {
			tell(cells, "well beyond the training range")
		}
	}
	for _, index := range slices.Sorted(maps.Keys(s.byFeature)) {
		cells := s.byFeature[index]
		isForecast := features[index-1].Column.Kind == data.Time && !cells.first.Clamped
		if cells.count >= leastCells && 2*cells.count > s.rows && !isForecast && *cells != s.far && *cells != s.farAhead {
			tell(cells, "beyond the training range, like most of the column")
			break
		}
	}
	return notices
}
