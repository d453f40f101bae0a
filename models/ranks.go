package models

import "github.com/alfpgm/alsvm/internal/format/sparseline"

// allWrite writes a model of which each rank holds some of the vectors.
func (m *Model) allWrite(f sparseline.SharedFile) error {
	counts := make([]int, len(m.Counts))
	for class, count := range m.Counts {
		counts[class] = f.Group.AllReduceCount(count)
	}
	if err := m.writeHeader(f, m.allExtraLines(f.Group), f.Group.AllReduceCount(len(m.Vectors)), counts); err != nil {
		return err
	}
	from := 0
	for _, count := range m.Counts {
		if err := f.AllWrite(from, from+count, m.record); err != nil {
			return err
		}
		from += count
	}
	return f.AllWrite(from, len(m.Vectors), m.record) // the types without classes
}
