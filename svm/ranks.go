package svm

import (
	"cmp"
	"context"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/rowcode"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/kernel"
)

// spreadRows leaves each rank its share of the rows, where there is only one problem to share.
// If they came as shares, the ranks agree on the classes.
func (t *trainer) spreadRows(ctx context.Context) context.Context {
	group := cluster.From(ctx)
	if peers := cluster.RowGroup(ctx); peers != nil {
		t.agreeOnClasses(peers)
		return ctx
	}
	if group.Size() == 1 || t.pairs.count != 1 || t.settings.Probabilities || t.settings.Method == MethodPublished || t.kernel.Type == kernel.Precomputed {
		return ctx
	}
	var mine, lines []int
	counts := make([]int, group.Size())
	for i, row := range t.set.Rows {
		rank := group.Owner(hashRow(row, t.targets[i]))
		counts[rank]++
		if rank == group.Rank() {
			mine, lines = append(mine, i), append(lines, lineOf(t.set, i))
		}
	}
	if slices.Contains(counts, 0) {
		return ctx
	}
	t.set, t.targets = t.set.Subset(mine), (&data.Set{Labels: t.targets}).Subset(mine).Labels
	for i, row := range mine {
		mine[i] = t.originOf(row)
	}
	t.set.Lines, t.origins = lines, mine
	t.useLabels(t.classes.labels)
	return cluster.WithSpreadRows(ctx)
}

// useLabels lists the classes and pairs of the present rows, given all labels in order.
func (t *trainer) useLabels(labels []float64) {
	t.classes.labels, t.classes.ofRow = labels, make([]int, len(t.set.Rows))
	for i, label := range t.set.Labels {
		t.classes.ofRow[i] = max(slices.Index(labels, label), 0)
	}
	t.listPairs(nil)
}

// A sentRow is a row on its way to another rank.
type sentRow struct {
	line, origin       int
	label, coefficient float64
	row                data.Row
}

var codeSentRows = wire.List(func(c *wire.Codec, s *sentRow) {
	wire.Int(c, &s.line)
	wire.Int(c, &s.origin)
	wire.Float(c, &s.label)
	wire.Float(c, &s.coefficient)
	rowcode.Row(c, &s.row)
})

func inFileOrder(rows []sentRow) *data.Set {
	slices.SortFunc(rows, func(a, b sentRow) int { return cmp.Compare(a.line, b.line) })
	set := new(data.Set)
	for _, s := range rows {
		set.Rows, set.Labels = append(set.Rows, s.row), append(set.Labels, s.label)
	}
	return set
}

func (t *trainer) agreeOnClasses(peers *cluster.Group) {
	var first []sentRow
	for class, label := range t.classes.labels {
		first = append(first, sentRow{line: lineOf(t.set, slices.Index(t.classes.ofRow, class)), label: label})
	}
	all, _ := findClasses(inFileOrder(slices.Concat(cluster.AllGather(peers, first, codeSentRows)...)), t.settings.Type) // shares have two
	t.useLabels(all.labels)
}

// gatherVectors makes rank 0's set the support vectors of all ranks, and the other ranks' empty,
// unless the model is to stay spread.
func (t *trainer) gatherVectors(ctx context.Context) error {
	peers := cluster.RowGroup(ctx)
	if peers == nil {
		return nil
	}
	const mostBytes = 8 << 20 // from one rank at a time
	f := t.ledger.sole
	f.coefficients = t.appendRecorded(nil, firstPair)
	f.Vectors, f.BoundedVectors = peers.AllReduceCount(f.Vectors), peers.AllReduceCount(f.BoundedVectors)
	if cluster.KeepsModelSpread(ctx) {
		t.record(new(batch), firstPair, &f)
		return peers.Err()
	}
	var all []sentRow
	for left := f.coefficients; peers.AllReduceCount(len(left)) > 0 && peers.Err() == nil; {
		var mine []sentRow
		for bytes := 0; len(left) > 0 && bytes < mostBytes; left = left[1:] {
			row := left[0].row
			mine = append(mine, sentRow{lineOf(t.set, row), t.originOf(row), t.set.Labels[row], left[0].value, t.set.Rows[row]})
			bytes += 32 + 12*len(t.set.Rows[row].Values)
		}
		all = append(all, slices.Concat(cluster.Gather(peers, mine, codeSentRows)...)...)
	}
	schema := t.set.Schema
	t.set, f.coefficients, t.origins = inFileOrder(all), nil, nil
	for i, s := range all {
		f.coefficients = append(f.coefficients, coefficient{i, s.coefficient})
		t.origins = append(t.origins, s.origin)
	}
	t.useLabels(t.classes.labels)
	t.set.Schema = schema
	t.openLedger(ctx)
	t.record(new(batch), firstPair, &f) // the total has it already
	return peers.Err()
}

// allReduceLargestIndex returns the largest feature index in the rows of all ranks.
func allReduceLargestIndex(ctx context.Context, rows []data.Row) float64 {
	largest := largestIndex(rows)
	cluster.RowGroup(ctx).AllReduceMax(&largest)
	return largest
}

// allReduceRatio divides two sums over the rows of all ranks.
func allReduceRatio(ctx context.Context, numerator, denominator float64) float64 {
	cluster.RowGroup(ctx).AllReduceSum(&numerator, &denominator)
	return numerator / denominator
}

// allReduceHash returns the sum of all ranks' hashes.
func allReduceHash(ctx context.Context, mine uint64) (sum uint64) {
	for _, part := range cluster.AllGather(cluster.RowGroup(ctx), mine, wire.Bits) {
		sum += part
	}
	return sum
}

// gatherNames returns the names of all ranks' variables to rank 0.
func gatherNames(ctx context.Context, names []uint64) []uint64 {
	return slices.Concat(cluster.Gather(cluster.RowGroup(ctx), names, wire.List(wire.Bits))...)
}

// allOfFirstRank returns rank 0's value of a count that only it keeps.
func allOfFirstRank(ctx context.Context, count int) int {
	return cluster.Broadcast(cluster.RowGroup(ctx), count, wire.Int)
}
