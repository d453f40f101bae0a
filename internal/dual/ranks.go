package dual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/linalg/fixedsum"
)

// ranks are those among which a Gram's rows are spread. The zero value is this rank alone.
//
// A function with "all" at the start of its name is collective: every rank must make the call, in the same order.
type ranks struct{ *cluster.Group }

func ranksOf(ctx context.Context) ranks { return ranks{cluster.RowGroup(ctx)} }

// allReduceExtremes goes through the active variables of all ranks.
func (d *Dual) allReduceExtremes() [2]extremes {
	ends := d.localExtremes()
	if d.gram.peers.Group == nil {
		return ends
	}
	most := [4]float64{-ends[0].lowest, ends[0].highest, -ends[1].lowest, ends[1].highest}
	d.gram.peers.AllReduceMax(&most[0], &most[1], &most[2], &most[3])
	return [2]extremes{{-most[0], most[1]}, {-most[2], most[3]}}
}

// allReduceLevels returns each group's level, given what this rank's variables say of it.
func (d *Dual) allReduceLevels(local [2]fixedsum.Level) (levels [2]float64) {
	for group, l := range local[:d.groups] {
		minusLowest := -l.Lowest
		d.gram.peers.AllReduceSum(&l.Sum, &l.Free)
		d.gram.peers.AllReduceMax(&minusLowest, &l.Highest)
		l.Lowest = -minusLowest
		levels[group] = l.Value()
	}
	return levels
}

// allReduceShare returns this rank's part of a group's excess. It goes by the room of the
// free variables, or by that of all if the free ones have too little.
func (d *Dual) allReduceShare(variables fixedsum.Group, excess float64) float64 {
	free, all := variables.Room(excess)
	freeEverywhere, allEverywhere := free, all
	d.gram.peers.AllReduceSum(&freeEverywhere, &allEverywhere)
	switch {
	case freeEverywhere >= math.Abs(excess):
		return excess * (free / freeEverywhere)
	case allEverywhere > 0:
		return excess * (all / allEverywhere)
	}
	return 0
}

// allWatch tells d.Watch on rank 0 the values of all ranks' variables.
func (d *Dual) allWatch(values []float64) {
	if d.Watch == nil {
		return
	}
	all := slices.Concat(cluster.Gather(d.gram.peers.Group, values, wire.Floats)...)
	if d.gram.peers.Rank() == 0 && d.gram.peers.Err() == nil && !floats.HasNaN(all) {
		d.watchAll(all)
	}
}
