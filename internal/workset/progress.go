package workset

import (
	"math"

	"github.com/alfpgm/alsvm/internal/alm"
)

// A roundWatch tells when rounds have stopped improving both the violation and the objective, or improve them too slowly ever to end.
type roundWatch struct {
	violation, halving alm.StallWatch
	totalFall          float64
	rounds             int
	share              float64 // of the variables, in the last set
}

const (
	stallRounds   = 30    // in a row without progress end a solve
	roundingShare = 1e-14 // of the objective's whole fall, below which a round's is no progress

	firstPatience, lastPatience, exactPatience = 4, 50, 4 // see lingers
)

func newRoundWatch() roundWatch {
	return roundWatch{violation: alm.NewStallWatch(1), halving: alm.NewStallWatch(0.5)}
}

// stalled allows a long solve a tenth of its rounds, since it sets new lows that much more rarely.
func (w *roundWatch) stalled() bool {
	return w.violation.Idle(w.rounds) >= max(stallRounds, w.rounds/10) || w.lingers(lastPatience)
}

// lingers reports whether the violation has not halved for as many rounds as it takes every pair of variables to meet so often.
func (w *roundWatch) lingers(meetings float64) bool {
	return float64(w.halving.Idle(w.rounds))*w.share*w.share >= meetings
}

// forgive starts the counts again, for another inner solver.
func (w *roundWatch) forgive() { w.violation.LastGain, w.halving.LastGain = w.rounds, w.rounds }

func (w *roundWatch) record(violation, fall, share float64) {
	w.rounds, w.share = w.rounds+1, share
	w.violation.Observe(w.rounds, violation, fall > roundingShare*w.totalFall)
	w.halving.Observe(w.rounds, violation, false)
	w.totalFall += fall
}

// A convergenceRate compares the violations of the last rounds with those of as many before them.
type convergenceRate struct {
	logs   [2 * rateRounds]float64
	rounds int
}

const (
	rateRounds = 10
	leastFall  = 1.3 // the factor by which the violation should fall in that many
)

func (p *convergenceRate) record(violation float64) {
	p.logs[p.rounds%len(p.logs)] = math.Log(violation)
	p.rounds++
}

// crawls starts the count again when it reports true.
func (p *convergenceRate) crawls() bool {
	if p.rounds < len(p.logs) {
		return false
	}
	fall := 0.0
	for i := p.rounds - rateRounds; i < p.rounds; i++ {
		fall += p.logs[(i-rateRounds)%len(p.logs)] - p.logs[i%len(p.logs)]
	}
	if fall > rateRounds*math.Log(leastFall) {
		return false
	}
	p.rounds = 0
	return true
}
