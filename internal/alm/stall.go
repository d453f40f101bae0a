package alm

import "math"

// A StallWatch notes when a measure that should fall last did so. Its clock is the caller's: steps or rounds.
type StallWatch struct {
	Share    float64 // of the record, below which a value is progress
	Record   float64
	LastGain int
}

// NewStallWatch returns a watch that has seen no value.
func NewStallWatch(share float64) StallWatch { return StallWatch{Share: share, Record: math.Inf(1)} }

// Observe takes in the measure's value, and reports whether that is progress. gained says that there was some of another kind.
func (w *StallWatch) Observe(now int, value float64, gained bool) bool {
	gained = gained || value < w.Share*w.Record
	if gained {
		w.Record, w.LastGain = min(w.Record, value), now
	}
	return gained
}

// Idle returns the time since the last progress.
func (w *StallWatch) Idle(now int) int { return now - w.LastGain }
