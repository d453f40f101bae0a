package workset

import "github.com/alfpgm/alsvm/internal/alm"

// A roundWatch tells when rounds have stopped improving both the violation and the objective, or improve them too slowly ever to end.
type roundWatch struct {
	violation, halving alm.StallWatch
	totalFall          float64
	rounds             int
	share              float64 // of the variables, in the last set
}

const (
	stallRounds   = 30    // in a row without progress are a stall
	roundingShare = 1e-14 // of the objective's whole fall, below which a round's is no progress
)

func newRoundWatch() roundWatch {
	return roundWatch{violation: alm.NewStallWatch(1), halving: alm.NewStallWatch(0.5)}
}

func (w *roundWatch) record(violation, fall, share float64) {
	w.rounds, w.share = w.rounds+1, share
	w.violation.Observe(w.rounds, violation, fall > roundingShare*w.totalFall)
	w.halving.Observe(w.rounds, violation, false)
	w.totalFall += fall
}

// stalled allows a long solve a tenth of its rounds, since it sets new lows that much more rarely. It is a stall
// too if the violation has not halved while each pair of variables has met in a set so many times, in the mean.
func (w *roundWatch) stalled(meetings float64) bool {
	return w.violation.Idle(w.rounds) >= max(stallRounds, w.rounds/10) || float64(w.sinceHalving())*w.share*w.share >= meetings
}

func (w *roundWatch) sinceHalving() int { return w.halving.Idle(w.rounds) }

// restart begins the counts again, for another method.
func (w *roundWatch) restart() { w.violation.LastGain, w.halving.LastGain = w.rounds, w.rounds }
