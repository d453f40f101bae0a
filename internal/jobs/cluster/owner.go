package cluster

import "math/bits"

// Owner returns the rank that keeps a row with the given hash. Equal rows must have equal
// hashes, so that they meet on one rank and are merged there.
func (g *Group) Owner(hash uint64) int {
	const goldenRatio = 0x9e3779b97f4a7c15 // brings every bit of a short hash into the high ones
	rank, _ := bits.Mul64(hash*goldenRatio, uint64(g.Size()))
	return int(rank)
}
