// Package migrate brings what earlier releases saved up to date. No other code knows of them.
// The samples are in testdata/formats.
package migrate

import "math"

// CheckpointSettings completes the settings that a checkpoint lists. Release 1 left out the last, a kernel function's hash.
func CheckpointSettings(saved, now []string) []string {
	if len(saved) == len(now)-1 {
		return append(saved, now[len(saved)])
	}
	return saved
}

// PairDetails completes those of a solved class pair in a checkpoint. Release 1 kept none, so
// its steps count for no solver, and its objective gets the rounding error of float32 sums.
func PairDetails(saved []float64, objective float64) []float64 {
	if len(saved) == 0 {
		const objectiveError = 4 // its place
		return []float64{objectiveError: 1e-4 * math.Abs(objective)}
	}
	return saved
}
