package workset

import (
	"math"
	"testing"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// goRound records a round whose set is the next of the first variables in turn. They end free, or else at a bound.
func goRound(w *forecast, variables int, areFree bool, violation, fall float64) {
	var b Block
	b.resize(crawlSet)
	vec.Fill(b.Upper, 1)
	if areFree {
		vec.Fill(b.Lower, -1)
	}
	set := make([]int, crawlSet)
	for i := range set {
		set[i] = ((len(w.totals)-1)*crawlSet + i) % variables
	}
	w.record(set, &b, InnerSteps{FPGM: 150}, violation, fall)
}

const crawlSet, crawlFree, crawlTolerance = 512, 3000, 1e-3

func TestOnlyASettledCrawlCallsForAllFreeVariables(t *testing.T) {
	for name, c := range map[string]struct {
		roundsToHalve, fallDecay float64
		crawls                   bool
	}{
		"slow":             {130, 0.97, true},
		"quick":            {8, 0.7, false},
		"still on its way": {math.Inf(1), 1, false},
	} {
		var w forecast
		w.reset()
		crawls := false
		for round, violation := 0, 8.0; round < 2000 && violation > crawlTolerance && !crawls; round++ {
			goRound(&w, crawlFree, true, violation, math.Pow(c.fallDecay, float64(round)))
			crawls, violation = w.favoursNewton(crawlSet, crawlTolerance), violation/math.Exp2(1/c.roundsToHalve)
		}
		if crawls != c.crawls || w.free != crawlFree {
			t.Errorf("%s: crawls is %v, with %d free", name, crawls, w.free)
		}
	}
}

// crawling returns a solver whose rounds have gained nothing for long.
func crawling() *Solver {
	s := new(Solver)
	s.restart(10*crawlFree, Settings{MemoryBytes: 1 << 30})
	for round := range 400 {
		goRound(&s.forecast, crawlFree, true, 1, math.Pow(0.9, float64(round)))
	}
	return s
}

func TestFreeVariablesThatAreLeavingAreNoCrawl(t *testing.T) {
	w := &crawling().forecast
	for range 3 {
		goRound(w, crawlFree, false, 1, 0)
	}
	if w.favoursNewton(crawlSet, crawlTolerance) {
		t.Errorf("a crawl, though the free variables have just fallen to %d", w.free)
	}
}

func TestTheSetsReturnIfTheFreeVariablesOutgrowTheEstimate(t *testing.T) {
	const variables = 10 * crawlFree
	s := crawling()
	if !s.takeAllFree(crawlTolerance) || len(s.set) != crawlFree || s.choice.method != semismoothNewton {
		t.Fatalf("the set has %d of %d free variables", len(s.set), crawlFree)
	}
	for s.forecast.free < 2*crawlFree {
		goRound(&s.forecast, variables, true, 1, 0)
	}
	s.takeAllFree(crawlTolerance)
	if s.size != crawlSet || s.choice.method != briefFPGM || s.takeAllFree(crawlTolerance) {
		t.Errorf("with %d free, the set has %d, by method %d", s.forecast.free, s.size, s.choice.method)
	}
}
