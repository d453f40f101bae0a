package kernel

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/cluster"
	"github.com/alfpgm/alsvm/internal/parallel"
	"github.com/alfpgm/alsvm/internal/rowcode"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/wire"
	"github.com/alfpgm/alsvm/qp"
)

// guests holds a few rows of any rank, for as long as they are columns.
type guests[T simd.Float] struct {
	streamed[T]
	encoded matrix[T]
}

func (g *guests[T]) receive(ctx context.Context, s *space, rows []data.Row) {
	g.encoded.encode(s, rows, parallel.From(ctx))
	g.rows, g.packedFrom = countTo(g.rows[:0], len(rows)), nil
}

func (g *guests[T]) block(ctx context.Context, s *space, rows []data.Row, b *qp.Block) error {
	g.receive(ctx, s, rows)
	g.matrix = &g.encoded
	return g.streamed.block(ctx, g.rows, b)
}

// A delivery is some of one rank's columns.
type delivery struct {
	rows    []data.Row
	weights []float64
	more    bool
}

func codeDelivery(c *wire.Codec, d *delivery) {
	wire.List(rowcode.Row)(c, &d.rows)
	wire.Floats(c, &d.weights)
	wire.Bool(c, &d.more)
}

func joinDeliveries(all []delivery) (joined delivery) {
	for _, d := range all {
		joined = delivery{append(joined.rows, d.rows...), append(joined.weights, d.weights...), joined.more || d.more}
	}
	return joined
}

// addSpread is [Dual.addRows] for the columns of all ranks. They come a few at a time, so no rank holds many.
func (d *Dual) addSpread(ctx context.Context, sums []float64, rows, columns []int32, weights []float64, inFloat32 bool) error {
	gram := d.gram
	for more, most := true, max(2*columnsPerPass/gram.holders.Size(), 128); more; {
		count := min(most, len(columns))
		mine := delivery{weights: slices.Clip(weights[:count]), more: count < len(columns)}
		for _, r := range columns[:count] {
			mine.rows = append(mine.rows, gram.rows[r])
		}
		all := cluster.Reduce(gram.holders, mine, codeDelivery, codeDelivery, joinDeliveries)
		columns, weights, more = columns[count:], weights[count:], all.more
		err := gram.holders.Err()
		if single, double := &d.guests.single, &d.guests.double; err == nil && inFloat32 {
			single.receive(ctx, gram.space, all.rows)
			single.matrix = gram.single()
			err = single.accumulate(ctx, sums, rows, &single.encoded, single.rows, all.weights)
		} else if err == nil {
			double.receive(ctx, gram.space, all.rows)
			err = d.addInFloat64(ctx, &double.engine, sums, rows, &double.encoded, double.rows, all.weights)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// includeOthers numbers the features of all ranks, and adds up their counts and sums.
func (s *space) includeOthers(holders *cluster.Group, counts, sums []float64) (allCounts, allSums []float64) {
	code := func(c *wire.Codec, t *[2]data.Row) {
		rowcode.Row(c, &t[0])
		rowcode.Row(c, &t[1])
	}
	indices := s.indices()
	total := cluster.Reduce(holders, [2]data.Row{{Indices: indices, Values: counts}, {Indices: indices, Values: sums}}, code, code, func(all [][2]data.Row) (total [2]data.Row) {
		union, rows := new(space), make([]data.Row, len(all))
		for rank := range all {
			rows[rank] = all[rank][0]
		}
		union.numberFeatures(rows)
		for kind := range total {
			total[kind] = data.Row{Indices: union.indices(), Values: make([]float64, union.features)}
			for _, tallies := range all {
				for i, index := range tallies[kind].Indices {
					total[kind].Values[union.feature(index)] += tallies[kind].Values[i]
				}
			}
		}
		return total
	})
	s.numberFeatures(total[:1])
	return total[0].Values, total[1].Values
}
