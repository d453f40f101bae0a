package dual

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/formulation"
)

// A Sample is the rows that one dual is built from.
type Sample struct {
	Gram *Gram
	Rows []int // of Gram
	// Targets and Bounds are those of [formulation.Rows]. With bounds of +Inf, a dual that has no solution ends as stalled.
	Targets, Bounds []float64
}

// Build makes d the machine's dual on the sample. Building again reuses the memory.
func (d *Dual) Build(s Sample, m formulation.Machine) error {
	for i, row := range s.Rows {
		if !(s.Bounds[i] > 0 && math.Abs(s.Targets[i]) <= math.MaxFloat64) {
			return fmt.Errorf("row %d has the target %v and the bound %v", row, s.Targets[i], s.Bounds[i])
		}
	}
	d.reset(s, m.Type.Groups(), max(m.Type.Groups(), m.Type.PerRow()))
	if m.Type == formulation.CSVC || m.Type == formulation.NuSVC {
		d.firstClass = s.firstClass()
	}
	return m.Formulate(formulation.Rows{Targets: s.Targets, Bounds: s.Bounds, Peers: s.Gram.peers.Group}, d.define)
}

// firstClass counts the positive rows if all others follow them, and if the Gram has more rows. Otherwise it returns 0.
func (s Sample) firstClass() int {
	count := slices.IndexFunc(s.Targets, func(y float64) bool { return y <= 0 })
	if count < 0 || len(s.Rows) >= len(s.Gram.tiles.Rows) || floats.Max(s.Targets[count:]) > 0 {
		return 0
	}
	return count
}
