package tiles

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/format/rowcode"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
)

var codeCandidates = wire.List(func(c *wire.Codec, k *candidate) {
	rowcode.Row(c, &k.row)
	wire.Floats(c, &k.ofL)
	wire.Float(c, &k.noise)
})

func codePivots(c *wire.Codec, p *pivots) {
	wire.List(rowcode.Row)(c, &p.rows)
	wire.Floats(c, &p.minusL)
	wire.Floats(c, &p.inverse)
}

// allChoosePivots has each rank draw candidates from its rows, and rank 0 choose among them.
func (c *Cholesky) allChoosePivots(ctx context.Context, a Approximation) (pivots, error) {
	space := floats.Sum(a.Diagonal) / candidateDraws
	c.peers.AllReduceSum(&space)
	if !(space > 0) {
		return pivots{}, c.peers.Err()
	}
	var err error
	p := cluster.AllReduce(c.peers, c.draw(a, space), codeCandidates, codePivots, func(all [][]candidate) (p pivots) {
		p, err = c.choosePivots(ctx, slices.Concat(all...), space)
		return p
	})
	return p, cmp.Or(err, c.peers.Err())
}

// allReduceExactly returns the sums over all ranks, rounded once.
func allReduceExactly(r *cluster.Group, mine []exactsum.Sum) []float64 {
	code := wire.List(func(c *wire.Codec, s *exactsum.Sum) {
		wire.Float(c, &s.High)
		wire.Float(c, &s.Low)
	})
	return cluster.AllReduce(r, mine, code, wire.Floats, func(all [][]exactsum.Sum) []float64 {
		totals := make([]float64, len(mine))
		for f := range totals {
			var total exactsum.Sum
			for _, sums := range all {
				total.AddSum(sums[f])
			}
			totals[f] = total.Value()
		}
		return totals
	})
}
