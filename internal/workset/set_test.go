package workset

import "testing"

func TestVariablesAreKeptAsFarAsTheyMove(t *testing.T) {
	for _, c := range []struct {
		keptStep, newStep float64
		want              int
	}{{1, 1, 100}, {0.25, 1, 50}, {0, 1, 10}, {1, 0, 100}, {0, 0, 100}} {
		s := Solver{set: make([]int, 3), kept: 1}
		s.block.X = []float64{c.keptStep, c.newStep, -c.newStep}
		s.subproblem.start, s.subproblem.metric = []float64{0, 0, 0}, []float64{1, 1, 1}
		if got := s.worthKeeping(100); got != c.want {
			t.Errorf("after steps of %v and %v, %d of 100 are kept, want %d", c.keptStep, c.newStep, got, c.want)
		}
	}
}
