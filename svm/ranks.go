package svm

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/dual"
	"github.com/alfpgm/alsvm/internal/format/rowcode"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// spreadRows leaves each rank its share of the rows, where there is only one problem to share.
func (p *problem) spreadRows(ctx context.Context) context.Context {
	group := cluster.From(ctx)
	if p.peers != nil || group.Size() == 1 || p.pairs.count != 1 || p.settings.Probabilities || p.settings.Method == MethodPublished || p.kernel.Type == kernel.Precomputed {
		return ctx
	}
	var mine, lines []int
	counts := make([]int, group.Size())
	for i, row := range p.set.Rows {
		rank := group.Owner(hashRow(row, p.targets[i]))
		counts[rank]++
		if rank == group.Rank() {
			mine, lines = append(mine, i), append(lines, lineOf(p.set, i))
		}
	}
	if slices.Contains(counts, 0) {
		return ctx
	}
	p.set, p.targets = p.set.Subset(mine), (&data.Set{Labels: p.targets}).Subset(mine).Labels
	for i, row := range mine {
		mine[i] = p.originOf(row)
	}
	p.set.Lines, p.origins, p.peers = lines, mine, group
	p.useLabels(p.classes.labels)
	return cluster.WithSpreadRows(ctx)
}

// joinPeers finds the ranks that were given the other shares of the rows, if any, and agrees with them on the classes.
func (p *problem) joinPeers(ctx context.Context) {
	p.peers = cluster.RowGroup(ctx)
	if p.peers == nil {
		return
	}
	var first []sentRow
	for class, label := range p.classes.labels {
		first = append(first, sentRow{line: lineOf(p.set, slices.Index(p.classes.ofRow, class)), label: label})
	}
	all, _ := findClasses(p.allGatherRows(first), p.settings.Type) // shares have two
	p.useLabels(all.labels)
}

// useLabels lists the classes and pairs of the present rows, given all labels in order.
func (p *problem) useLabels(labels []float64) {
	p.classes.labels, p.classes.ofRow = labels, make([]int, len(p.set.Rows))
	for i, label := range p.set.Labels {
		p.classes.ofRow[i] = max(slices.Index(labels, label), 0)
	}
	p.pairs = listPairs(p.classes, p.settings, nil)
}

// lineOf is where a row stands among those of all ranks.
func lineOf(set *data.Set, row int) int {
	if len(set.Lines) == len(set.Rows) {
		return set.Lines[row]
	}
	return row + 1
}

// A sentRow is a row on its way to another rank.
type sentRow struct {
	class, line, origin int
	label, coefficient  float64
	row                 data.Row
}

var codeSentRows = wire.List(func(c *wire.Codec, s *sentRow) {
	wire.Int(c, &s.class)
	wire.Int(c, &s.line)
	wire.Int(c, &s.origin)
	wire.Float(c, &s.label)
	wire.Float(c, &s.coefficient)
	rowcode.Row(c, &s.row)
})

// inModelOrder compares rows by class, and then as the file has them.
func inModelOrder(a, b sentRow) int { return cmp.Or(a.class-b.class, a.line-b.line) }

// allGatherRows returns those of all ranks.
func (p *problem) allGatherRows(mine []sentRow) *data.Set {
	set, rows := new(data.Set), slices.Concat(cluster.AllGather(p.peers, mine, codeSentRows)...)
	slices.SortFunc(rows, inModelOrder)
	for _, s := range rows {
		set.Rows, set.Labels = append(set.Rows, s.row), append(set.Labels, s.label)
	}
	return set
}

// gatherVectors gives rank 0's model the support vectors of all ranks, unless it is to stay spread.
// It takes the rows of the model's vectors, and returns theirs in the set as it was given.
func (p *problem) gatherVectors(ctx context.Context, m *models.Model, rows []int) (origins []int, err error) {
	origins = make([]int, len(rows))
	for i, row := range rows {
		origins[i] = p.originOf(row)
	}
	if p.peers == nil || cluster.KeepsModelSpread(ctx) {
		return origins, p.peers.Err()
	}
	const mostBytes = 8 << 20 // from one rank at a time
	var all []sentRow
	for i := 0; p.peers.AllReduceAny(i < len(rows)) && p.peers.Err() == nil; {
		var mine []sentRow
		for bytes := 0; i < len(rows) && bytes < mostBytes; i++ {
			mine = append(mine, sentRow{class: p.classes.ofRow[rows[i]], line: lineOf(p.set, rows[i]), origin: origins[i], coefficient: m.Coefficients[i][0], row: m.Vectors[i]})
			bytes += 32 + 12*len(m.Vectors[i].Values)
		}
		all = append(all, slices.Concat(cluster.Gather(p.peers, mine, codeSentRows)...)...)
	}
	slices.SortFunc(all, inModelOrder)
	origins, m.Vectors, m.Coefficients = origins[:0], m.Vectors[:0], m.Coefficients[:0]
	clear(m.Counts)
	for _, s := range all {
		origins, m.Vectors, m.Coefficients = append(origins, s.origin), append(m.Vectors, s.row), append(m.Coefficients, []float64{s.coefficient})
		if s.class < len(m.Counts) {
			m.Counts[s.class]++
		}
	}
	return origins, p.peers.Err()
}

// allPredict returns the labels and predictions of the rows that all ranks name, or none if they cannot be predicted.
// Each rank's model has the vectors among its own rows, and no scaling.
func (p *problem) allPredict(ctx context.Context, m *models.Model, rows []int) (labels, predicted []float64) {
	var mine []sentRow
	for _, row := range rows {
		mine = append(mine, sentRow{line: lineOf(p.set, row), label: p.set.Labels[row], row: p.set.Rows[row]})
	}
	sample := p.allGatherRows(mine)
	own, err := m.PredictAll(cluster.Alone(ctx), sample.Rows, models.PredictSettings{Decisions: p.peers != nil})
	if p.peers.AllReduceAny(err != nil) {
		return nil, nil
	}
	if p.peers != nil {
		values := own.Decisions.RawMatrix().Data
		p.peers.AllReduceVector(values)
		floats.AddConst(float64(p.peers.Size()-1)*m.Rho[0], values) // which every rank has subtracted
		for i := range values {
			own.Values[i] = decision.Prediction(m.Type, m.Labels, values[i:i+1], make([]float64, 2))
		}
	}
	return sample.Labels, own.Values
}

// allReduceLargestIndex returns the largest feature index in the rows of all ranks.
func allReduceLargestIndex(ctx context.Context, rows []data.Row) float64 {
	largest := largestIndex(rows)
	cluster.RowGroup(ctx).AllReduceMax(&largest)
	return largest
}

// allFindLabel reports whether a row of any rank has the label.
func allFindLabel(ctx context.Context, set *data.Set, label float64) bool {
	return cluster.RowGroup(ctx).AllReduceAny(slices.Contains(set.Labels, label))
}

// allMax returns the largest of the ranks' values.
func (p *problem) allMax(value float64) float64 {
	p.peers.AllReduceMax(&value)
	return value
}

// allSpentShare returns Σ|β| over the sum of the bounds, which is the ν that has the same solution.
func (s *solver) allSpentShare(solution dual.Solution) float64 {
	spent, bounds := floats.Norm(solution.Coefficients, 1), floats.Sum(s.sample.Bounds)
	s.peers.AllReduceSum(&spent, &bounds)
	return spent / bounds
}

// allReduceHash returns the sum of all ranks' hashes.
func allReduceHash(ctx context.Context, mine uint64) (sum uint64) {
	for _, part := range cluster.AllGather(cluster.RowGroup(ctx), mine, wire.Bits) {
		sum += part
	}
	return sum
}

// gatherNames returns the names of all ranks' variables to rank 0.
func (p *problem) gatherNames(names []uint64) []uint64 {
	return slices.Concat(cluster.Gather(p.peers, names, wire.List(wire.Bits))...)
}

// allOfFirstRank returns rank 0's value of a count that only it keeps.
func (p *problem) allOfFirstRank(count int) int { return cluster.Broadcast(p.peers, count, wire.Int) }
