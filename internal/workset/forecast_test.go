package workset

import (
	"math"
	"testing"

	"github.com/alfpgm/alsvm/internal/linalg/vec"
)

// goRound records a round whose set is the next of the first variables in turn. They end free, or else at a bound.
func goRound(w *forecast, variables int, areFree bool, violation, fall float64) {
	var b Block
	b.resize(slowSet)
	vec.Fill(b.Upper, 1)
	if areFree {
		vec.Fill(b.Lower, -1)
	}
	set := make([]int, slowSet)
	for i := range set {
		set[i] = ((len(w.totals)-1)*slowSet + i) % variables
	}
	w.record(set, &b, InnerSteps{FPGM: 150}, violation, fall)
}

const slowSet, slowFree, slowTolerance = 512, 3000, 1e-3

func TestOnlySettledSlowRoundsCallForAllFreeVariables(t *testing.T) {
	for name, c := range map[string]struct {
		roundsToHalve, fallDecay float64
		favoured                 bool
	}{
		"slow":             {130, 0.97, true},
		"quick":            {8, 0.7, false},
		"still on its way": {math.Inf(1), 1, false},
	} {
		var w forecast
		w.reset()
		favoured := false
		for round, violation := 0, 8.0; round < 2000 && violation > slowTolerance && !favoured; round++ {
			goRound(&w, slowFree, true, violation, math.Pow(c.fallDecay, float64(round)))
			favoured, violation = w.favoursNewton(slowSet, slowTolerance), violation/math.Exp2(1/c.roundsToHalve)
		}
		if favoured != c.favoured || w.free != slowFree {
			t.Errorf("%s: favoured is %v, with %d free", name, favoured, w.free)
		}
	}
}

// stagnant returns a solver whose rounds have gained nothing for long.
func stagnant() *Solver {
	s := new(Solver)
	s.restart(10*slowFree, Settings{MemoryBytes: 1 << 30})
	for round := range 400 {
		goRound(&s.forecast, slowFree, true, 1, math.Pow(0.9, float64(round)))
	}
	return s
}

func TestFreeVariablesThatAreLeavingDoNotFavourNewton(t *testing.T) {
	w := &stagnant().forecast
	for range 3 {
		goRound(w, slowFree, false, 1, 0)
	}
	if w.favoursNewton(slowSet, slowTolerance) {
		t.Errorf("Newton is favoured, though the free variables have just fallen to %d", w.free)
	}
}

func TestTheSetsReturnIfTheFreeVariablesOutgrowTheEstimate(t *testing.T) {
	const variables = 10 * slowFree
	s := stagnant()
	if !s.takeAllFree(slowTolerance) || len(s.set) != slowFree || s.choice.method != semismoothNewton {
		t.Fatalf("the set has %d of %d free variables", len(s.set), slowFree)
	}
	for s.forecast.free < 2*slowFree {
		goRound(&s.forecast, variables, true, 1, 0)
	}
	s.takeAllFree(slowTolerance)
	if s.size != slowSet || s.choice.method != briefFPGM || s.takeAllFree(slowTolerance) {
		t.Errorf("with %d free, the set has %d, by method %d", s.forecast.free, s.size, s.choice.method)
	}
}
