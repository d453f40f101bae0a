package kernel

import (
	"context"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/rowcode"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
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

// visitors is the memory for rows that are encoded only while they are in use.
type visitors struct {
	single          guests[float32]
	double, checked guests[float64]
	deliveries      cluster.Gathering[delivery]
	mine, all       delivery
}

// checksPiecemeal reports whether a float64 copy of all rows would serve nothing but this problem's checks.
func (d *Dual) checksPiecemeal() bool {
	return d.precision.inFloat32 && !d.gram.space.collapses() && len(d.row) == len(d.gram.rows)
}

func (g *Gram) appendRows(rows []data.Row, numbers []int32) []data.Row {
	for _, r := range numbers {
		rows = append(rows, g.rows[r])
	}
	return rows
}

// addPiecemeal is [Dual.addRows] for the columns of all ranks. They come a few at a time, so no rank holds many.
func (d *Dual) addPiecemeal(ctx context.Context, sums []float64, rows, columns []int32, weights []float64, inFloat32 bool) (err error) {
	gram, v := d.gram, &d.visitors
	var exact *matrix[float64]
	if !inFloat32 && d.checksPiecemeal() {
		v.checked.receive(ctx, gram.space, gram.appendRows(nil, rows))
		exact, rows = &v.checked.encoded, v.checked.rows
	} else if !inFloat32 {
		exact = gram.double()
	}
	for more, most := true, max(2*columnsPerPass/gram.holders.Size(), 128); more && err == nil; {
		count := min(most, len(columns))
		v.mine = delivery{gram.appendRows(v.mine.rows[:0], columns[:count]), weights[:count], count < len(columns)}
		all := delivery{rows: v.all.rows[:0], weights: v.all.weights[:0]}
		for _, part := range v.deliveries.AllGather(gram.holders, v.mine, codeDelivery) {
			all = delivery{append(all.rows, part.rows...), append(all.weights, part.weights...), all.more || part.more}
		}
		v.all, columns, weights, more = all, columns[count:], weights[count:], all.more
		if err = gram.holders.Err(); err == nil && inFloat32 {
			v.single.receive(ctx, gram.space, all.rows)
			v.single.matrix = gram.single()
			err = v.single.accumulate(ctx, sums, rows, &v.single.encoded, v.single.rows, all.weights)
		} else if err == nil {
			v.double.receive(ctx, gram.space, all.rows)
			err = d.addInFloat64(ctx, &v.double.engine, sums, exact, rows, &v.double.encoded, v.double.rows, all.weights)
		}
	}
	return err
}

// includeOthers numbers the features of all ranks, and adds up their counts and sums.
func (s *space) includeOthers(holders *cluster.Group, counts, sums []float64) (allCounts, allSums []float64) {
	code := func(c *wire.Codec, t *[2]data.Row) {
		rowcode.Row(c, &t[0])
		rowcode.Row(c, &t[1])
	}
	indices := s.indices()
	total := cluster.AllReduce(holders, [2]data.Row{{Indices: indices, Values: counts}, {Indices: indices, Values: sums}}, code, code, func(all [][2]data.Row) (total [2]data.Row) {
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
