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
	if holders := cluster.RowGroup(ctx); holders != nil {
		t.agreeOnClasses(holders)
		return ctx
	}
	if group.Size() == 1 || len(t.pairs) != 1 || t.settings.Probabilities || t.kernel.Type == kernel.Precomputed {
		return ctx
	}
	var mine, lines []int
	counts := make([]int, group.Size())
	for i, row := range t.set.Rows { // equal rows stay together, to be merged
		rank := int(hashRow(row, t.targets[i]) >> 32 % uint64(len(counts)))
		if counts[rank]++; rank == group.Rank() {
			mine, lines = append(mine, i), append(lines, lineOf(t.set, i))
		}
	}
	if slices.Contains(counts, 0) {
		return ctx
	}
	t.set, t.targets = t.set.Subset(mine), (&data.Set{Labels: t.targets}).Subset(mine).Labels
	t.set.Lines = lines
	t.useLabels(t.classes.labels)
	return cluster.WithSpreadRows(ctx)
}

// useLabels lists the classes and pairs of the present rows, given all labels in order.
func (t *trainer) useLabels(labels []float64) {
	t.classes.labels, t.classes.ofRow, t.pairs = labels, make([]int, len(t.set.Rows)), nil
	for i, label := range t.set.Labels {
		t.classes.ofRow[i] = max(slices.Index(labels, label), 0)
	}
	t.listPairs(nil)
}

// A sighting is a row on its way to another rank.
type sighting struct {
	line               int
	label, coefficient float64
	row                data.Row
}

var codeSightings = wire.List(func(c *wire.Codec, s *sighting) {
	wire.Int(c, &s.line)
	wire.Float(c, &s.label)
	wire.Float(c, &s.coefficient)
	rowcode.Row(c, &s.row)
})

func inFileOrder(sightings []sighting) *data.Set {
	slices.SortFunc(sightings, func(a, b sighting) int { return cmp.Compare(a.line, b.line) })
	set := new(data.Set)
	for _, s := range sightings {
		set.Rows, set.Labels = append(set.Rows, s.row), append(set.Labels, s.label)
	}
	return set
}

func (t *trainer) agreeOnClasses(holders *cluster.Group) {
	var first []sighting
	for class, label := range t.classes.labels {
		first = append(first, sighting{line: lineOf(t.set, slices.Index(t.classes.ofRow, class)), label: label})
	}
	all, _ := findClasses(inFileOrder(slices.Concat(cluster.AllGather(holders, first, codeSightings)...)), t.settings.Type) // shares have two
	t.useLabels(all.labels)
}

// collectVectors makes rank 0's set the support vectors of all ranks, and the other ranks' empty.
func (t *trainer) collectVectors(holders *cluster.Group) error {
	if holders == nil {
		return nil
	}
	const mostBytes = 8 << 20 // from one rank at a time
	f := t.pairs[0].fit
	f.Vectors, f.BoundedVectors = holders.AllReduceCount(f.Vectors), holders.AllReduceCount(f.BoundedVectors)
	var all []sighting
	for left := f.coefficients; holders.AllReduceCount(len(left)) > 0 && holders.Err() == nil; {
		var mine []sighting
		for bytes := 0; len(left) > 0 && bytes < mostBytes; left = left[1:] {
			row := left[0].row
			mine = append(mine, sighting{lineOf(t.set, row), t.set.Labels[row], left[0].value, t.set.Rows[row]})
			bytes += 32 + 12*len(t.set.Rows[row].Values)
		}
		all = append(all, slices.Concat(cluster.Gather(holders, mine, codeSightings)...)...)
	}
	schema := t.set.Schema
	t.set, f.coefficients = inFileOrder(all), nil
	for i, s := range all {
		f.coefficients = append(f.coefficients, coefficient{i, s.coefficient})
	}
	t.useLabels(t.classes.labels)
	t.set.Schema, t.pairs[0].fit = schema, f
	return holders.Err()
}
