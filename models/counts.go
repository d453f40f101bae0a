package models

import (
	"errors"
	"fmt"
	"slices"
)

// checkCounts holds the parts of a valid model against each other, which shows a header line that was lost or doubled.
func (m *Model) checkCounts() error {
	if m.Type.IsClassifier() && len(m.ProbA) != len(m.ProbB) {
		return errors.New("the header has only one of probA and probB")
	}
	if err := m.checkSchemaCounts(); err != nil {
		return err
	}
	for j, rows := 0, m.storedRows(); j < len(rows) && m.Scaling != nil; j++ {
		for _, index := range rows[j].Indices {
			if !m.Scaling.Keeps(index) {
				return fmt.Errorf("a support vector has feature %d, but no scale line does", index)
			}
		}
	}
	return nil
}

func (m *Model) checkSchemaCounts() error {
	s := m.Schema
	if s == nil {
		return nil
	}
	if names := slices.Compact(slices.Sorted(slices.Values(s.Classes))); len(names) < len(s.Classes) {
		return fmt.Errorf("%d class lines have only %d different names", len(s.Classes), len(names))
	}
	if len(s.Classes) > 0 && m.Type.IsClassifier() && slices.Max(m.Labels) > float64(len(s.Classes)) {
		return fmt.Errorf("the labels go up to %v, but the class lines name %d", slices.Max(m.Labels), len(s.Classes))
	}
	// A tidy reading lists every column.
	if listed := len(s.Columns) + len(s.Unused) + min(s.Label.Position, 1); s.Tidy && listed != s.Width {
		return fmt.Errorf("table_columns is %d, but the header lists %d", s.Width, listed)
	}
	if len(s.Unused) > 0 && !s.Tidy {
		return errors.New("the header has unused_column, but lacks tidy")
	}
	features, last := len(s.Features()), int32(0)
	for _, vector := range m.storedRows() {
		if n := len(vector.Indices); n > 0 {
			last = max(last, vector.Indices[n-1])
		}
	}
	if m.Scaling != nil && len(m.Scaling.Features) > 0 {
		last = max(last, m.Scaling.Features[len(m.Scaling.Features)-1].Index)
	}
	if int(last) > features {
		return fmt.Errorf("the features go up to %d, but the column lines make %d", last, features)
	}
	return nil
}
