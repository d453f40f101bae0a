package factored

import (
	"context"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
)

// ranks are those among which a factored problem's rows are spread. The zero value is this rank alone.
//
// A function with "all" at the start of its name is collective: every rank must make the call, in the same order.
type ranks struct{ *cluster.Group }

func ranksOf(ctx context.Context) ranks { return ranks{cluster.RowGroup(ctx)} }

// allSolveOnFirst has rank 0 alone fill a vector, and gives that and its verdict to all.
// Ranks on different vector tiers would round differently, and fall out of step.
func (r ranks) allSolveOnFirst(vector []float64, solve func() bool) bool {
	verdict := r.Rank() == 0 && solve()
	copy(vector, cluster.Broadcast(r.Group, vector, wire.Floats))
	return r.AllReduceAny(verdict)
}
