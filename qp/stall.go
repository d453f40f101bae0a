package qp

import "math"

// A stallWatch notes when a measure that should fall last did so. Its clock is the caller's: steps or rounds.
type stallWatch struct {
	share    float64 // of the record, below which a value is progress
	record   float64
	lastGain int
}

func newStallWatch(share float64) stallWatch { return stallWatch{share: share, record: math.Inf(1)} }

// observe takes in the measure's value. gained says that there was progress of another kind.
func (w *stallWatch) observe(now int, value float64, gained bool) {
	if value < w.share*w.record || gained {
		w.record, w.lastGain = min(w.record, value), now
	}
}

// idle returns the time since the last progress.
func (w *stallWatch) idle(now int) int { return now - w.lastGain }
