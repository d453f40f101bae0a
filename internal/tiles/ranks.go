package tiles

import (
	"context"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/rowcode"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/simd"
	"github.com/alfpgm/alsvm/internal/workset"
)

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

// spread is the [Source] for one rank's share of the rows. Its sums take in the columns
// of all ranks. It has no cache, since most columns are other ranks'.
type spread[T simd.Float] struct {
	*streamed[T]
	columns    transient[T]
	normal     normal
	deliveries cluster.Gathering[delivery]
	mine, all  delivery
}

func (s *spread[T]) open(base *streamed[T]) *spread[T] {
	s.streamed = base
	if space := base.gram.space; space.isLinear() {
		s.normal = simd.Resize(s.normal, space.features)
	}
	return s
}

func (s *spread[T]) Traits() Traits {
	return Traits{Float32Blocks: s.inFloat32(), Float32Sums: s.inFloat32() && !s.gram.space.isLinear()}
}

func (s *spread[T]) Add(ctx context.Context, sums []float64, first int, columns []int32, weights []float64) error {
	rows := s.rows[first:][:len(sums)]
	if !s.Traits().Float32Sums {
		return s.addInFloat64(ctx, sums, rows, columns, weights)
	}
	return s.allGatherColumns(columns, weights, func(all delivery) error {
		return s.columns.addAsColumns(ctx, sums, s.encoded(), rows, all.rows, all.weights)
	})
}

func (s *spread[T]) AddOnce(ctx context.Context, sums []float64, columns []int32, weights []float64) error {
	return s.Add(ctx, sums, 0, columns, weights)
}

func (s *spread[T]) AddExactly(ctx context.Context, sums []float64, rows, columns []int32, weights []float64) error {
	return s.addInFloat64(ctx, sums, s.rowsAt(rows), columns, weights)
}

// addInFloat64 takes rows of the Gram, and columns by position.
func (s *spread[T]) addInFloat64(ctx context.Context, sums []float64, rows, columns []int32, weights []float64) error {
	m, rows := s.exactRows(ctx, rows)
	received := &s.checkedColumns
	return s.allGatherColumns(columns, weights, func(all delivery) error {
		if !m.isLinear() {
			return received.addAsColumns(ctx, sums, m, rows, all.rows, all.weights)
		}
		received.encode(ctx, m.space, all.rows)
		return s.normal.accumulate(ctx, m, sums, rows, &received.encoded, received.numbers, all.weights)
	})
}

// allGatherColumns visits the columns of all ranks. They come a few at a time, so no rank holds many.
func (s *spread[T]) allGatherColumns(positions []int32, weights []float64, use func(delivery) error) error {
	const leastPerRank = 128
	peers, columns := s.gram.Peers, s.columnsAt(positions)
	for more := true; more; {
		count := min(max(columnsPerBatch/peers.Size(), leastPerRank), len(columns))
		s.mine = delivery{s.gram.appendRows(s.mine.rows[:0], columns[:count]), weights[:count], count < len(columns)}
		all := delivery{rows: s.all.rows[:0], weights: s.all.weights[:0]}
		for _, part := range s.deliveries.AllGather(peers, s.mine, codeDelivery) {
			all = delivery{append(all.rows, part.rows...), append(all.weights, part.weights...), all.more || part.more}
		}
		s.all, columns, weights, more = all, columns[count:], weights[count:], all.more
		if err := peers.Err(); err != nil {
			return err
		}
		if err := use(all); err != nil {
			return err
		}
	}
	return nil
}

// GatheredBlocks forms blocks from rows that have come from any rank. The zero value is ready.
type GatheredBlocks struct {
	single transient[float32]
	double transient[float64]
}

// Block fills the Hessian of b, in the precision that a source with these traits would.
func (s *GatheredBlocks) Block(ctx context.Context, g *Gram, traits Traits, rows []data.Row, b *workset.Block) error {
	if traits.Float32Blocks && !b.NeedsFloat64 {
		return s.single.block(ctx, g.space, rows, b)
	}
	return s.double.block(ctx, g.space, rows, b)
}

func (t *transient[T]) block(ctx context.Context, s *space, rows []data.Row, b *workset.Block) error {
	t.encode(ctx, s, rows)
	t.engine.matrix = &t.encoded
	return t.engine.block(ctx, t.numbers, b, false)
}

// allReduceFeatures makes s number the features of all ranks, and adds up their counts and sums.
func allReduceFeatures(r *cluster.Group, s *space, counts, sums []float64) (allCounts, allSums []float64) {
	if r == nil {
		return counts, sums
	}
	code := func(c *wire.Codec, t *[2]data.Row) {
		rowcode.Row(c, &t[0])
		rowcode.Row(c, &t[1])
	}
	indices := s.indices()
	total := cluster.AllReduce(r, [2]data.Row{{Indices: indices, Values: counts}, {Indices: indices, Values: sums}}, code, code, func(all [][2]data.Row) (total [2]data.Row) {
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
