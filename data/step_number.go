package data

import (
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// A numberStep passes a number on, and fills a missing one.
type numberStep struct {
	Fill      float64 `json:"fill"`
	Indicator bool    `json:"indicator,omitempty"` // a second feature marks the cells that were filled
}

// fitNumbers fills with the mean, in which a far cell counts as the edge of the others.
func fitNumbers(_ *Column, cells sample) Step {
	step, count := &numberStep{Indicator: cells.missing > 0}, float64(len(cells.values)+cells.zeros)
	if count == 0 {
		return step
	}
	edges := edgesOf(cells.values, cells.zeros)
	step.Fill = edges.clamp(0) * (float64(cells.zeros) / count)
	for _, value := range cells.values {
		step.Fill += edges.clamp(value) / count
	}
	step.Fill = edges.clamp(step.Fill) // so a constant stays one, whatever the rounding
	return step
}

func (*numberStep) Tag() string { return "number" }

func (s *numberStep) suits(c *Column) bool { return !c.Kind.isWords() && finite(s.Fill) }

func (s *numberStep) marksMissing() bool { return s.Indicator }

func (s *numberStep) features(c *Column) []Feature {
	features := []Feature{{Part: meaningOf(c)}}
	if s.Indicator {
		features = append(features, missingFeature)
	}
	return features
}

func (s *numberStep) append(dst *Row, first int32, c Cell) {
	if !c.Missing {
		put(dst, first, c.Number)
		return
	}
	put(dst, first, s.Fill)
	if s.Indicator {
		put(dst, first+1, 1)
	}
}

// meaningOf says what a column's number is, if it is not the cell as it stands.
func meaningOf(c *Column) string {
	switch {
	case c.Kind == Time:
		return "in days since 1970-01-01"
	case c.Kind == Duration:
		return "in days"
	case c.Unit == cell.Ones:
		return "with k, M and bn multiplied out"
	case c.Unit != "":
		return "in " + text.Quote(c.Unit)
	case c.Accounting:
		return "with a dash as 0 and brackets as a minus sign"
	}
	return ""
}
