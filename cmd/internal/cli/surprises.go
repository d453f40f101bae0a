package cli

import (
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
)

// surprises counts the cells of a table that its reader accepts, but a model did not see the like of.
type surprises struct {
	model  *models.Model
	labels map[float64]bool // those of numbered classes, or nil; the reader reports named ones
	unseen firstOf[float64] // labels
	beyond firstOf[int32]   // features that count as the edge of their training range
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
	s := &surprises{model: m}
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
		for feature := range s.model.Scaling.Beyond(set.Rows[i]) {
			s.beyond.add(feature, set.Lines[i])
		}
	}
}

func (s *surprises) notices(file string) (notices []*diag.Message) {
	if u := s.unseen; u.count > 0 {
		notices = append(notices, diag.New("unseen-class", "%s: line %d: %v: a class that training did not see, so the row counts as a miss (such cells: %d)", file, u.line, u.first, u.count))
	}
	if b := s.beyond; b.count > 0 {
		notices = append(notices, diag.New("beyond-range", "%s: line %d, %s: beyond the training range, so it counts as the edge of that (such cells: %d)", file, b.line, s.model.Schema.FeatureName(b.first), b.count))
	}
	return notices
}
