package qp

import (
	"math"
	"testing"
)

// 3,000 variables are free, and the sets go round them.
func TestOnlyASettledCrawlCallsForAllFreeVariables(t *testing.T) {
	const free, size, tolerance = 3000, 512, 1e-3
	for name, c := range map[string]struct {
		roundsToHalve, fallDecay float64
		crawls                   bool
	}{
		"slow":             {130, 0.97, true},
		"quick":            {8, 0.7, false},
		"still on its way": {math.Inf(1), 1, false},
	} {
		var w crawlWatch
		var b Block
		w.reset()
		b.resize(size)
		fill(b.Lower, -1)
		fill(b.Upper, 1)
		crawls, set := false, make([]int, size)
		for round, violation := 0, 8.0; round < 2000 && violation > tolerance && !crawls; round++ {
			for i := range set {
				set[i] = (round*size + i) % free
			}
			w.record(set, &b, InnerSteps{FPGM: 150}, violation, math.Pow(c.fallDecay, float64(round)))
			crawls, violation = w.crawls(size, tolerance), violation/math.Exp2(1/c.roundsToHalve)
		}
		if crawls != c.crawls || w.free != free {
			t.Errorf("%s: crawls is %v, with %d free", name, crawls, w.free)
		}
	}
}
