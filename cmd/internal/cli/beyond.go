package cli

import (
	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
)

// beyondRange counts the cells that a model takes for the edge of their training range.
type beyondRange struct {
	count, line int
	feature     int32
}

func (b *beyondRange) add(set *data.Set, m *models.Model) {
	for i := 0; m.Schema != nil && i < len(set.Lines); i++ {
		for feature := range m.Scaling.Beyond(set.Rows[i]) {
			if b.count == 0 {
				b.line, b.feature = set.Lines[i], feature
			}
			b.count++
		}
	}
}

func (b *beyondRange) notices(file string, m *models.Model) []*diag.Message {
	if b.count == 0 {
		return nil
	}
	return []*diag.Message{diag.New("beyond-range", "%s: line %d, %s: beyond the training range, so it counts as the edge of that (such cells: %d)", file, b.line, m.Schema.FeatureName(b.feature), b.count)}
}
