package workset

import "testing"

func TestALongSolveIsGivenLongerToImprove(t *testing.T) {
	for improving, want := range map[int]int{1: 30, 100: 30, 9000: 999} {
		watch, idle := newRoundWatch(), 0
		for round := range improving {
			watch.record(1/float64(round+1), 0, 0)
		}
		for ; !watch.stalled(1); idle++ {
			watch.record(1, 0, 0)
		}
		if idle != want {
			t.Errorf("after %d rounds of progress, stalled in %d more; want %d", improving, idle, want)
		}
	}
}
