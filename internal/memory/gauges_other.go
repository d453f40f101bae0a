//go:build !linux

package memory

// readGauges has nothing to count, since no limits are known on this system.
func readGauges() (none [gauges]float64) { return none }
