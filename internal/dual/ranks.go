package dual

import (
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// combineExtremes turns this rank's extremes into those of all.
func (x *variables) combineExtremes() {
	e := &x.ends
	minusLowest := [2]float64{-e[0].lowest, -e[1].lowest}
	x.peers.AllReduceMax(&minusLowest[0], &minusLowest[1], &e[0].highest, &e[1].highest)
	e[0].lowest, e[1].lowest = -minusLowest[0], -minusLowest[1]
}

// gatherValues returns those of all ranks to rank 0.
func (x *variables) gatherValues(values []float64) []float64 {
	return slices.Concat(cluster.Gather(x.peers, values, wire.Floats)...)
}

// combineLevels returns each group's level, given what this rank's variables say of it.
func (x *variables) combineLevels(local [2]fixedsum.Level) (levels [2]float64) {
	for group, l := range local[:x.groups] {
		minusLowest := -l.Lowest
		x.peers.AllReduceSum(&l.Sum, &l.Free)
		x.peers.AllReduceMax(&minusLowest, &l.Highest)
		l.Lowest = -minusLowest
		levels[group] = l.Value()
	}
	return levels
}

// shareOfExcess returns this rank's part of a group's excess. It goes by the room of the
// free variables, or by that of all if the free ones have too little.
func (x *variables) shareOfExcess(members fixedsum.Group, excess float64) float64 {
	free, all := members.Room(excess)
	freeEverywhere, allEverywhere := free, all
	x.peers.AllReduceSum(&freeEverywhere, &allEverywhere)
	switch {
	case freeEverywhere >= math.Abs(excess):
		return excess * (free / freeEverywhere)
	case allEverywhere > 0:
		return excess * (all / allEverywhere)
	}
	return 0
}
