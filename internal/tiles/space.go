package tiles

import (
	"maps"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A layout is a way to compute dot products.
type layout int

const (
	dense    layout = iota // dense rows against panels
	sparse                 // sparse rows against panels
	inverted               // sparse rows against lists of the columns that have each feature
	pairwise               // Kernel.Eval, where there is no dot product or even float64 would cancel
)

// A space is the coordinates in which the tiles see rows: only the features that
// occur, numbered without gaps, scaled and perhaps centred.
type space struct {
	Kernel
	form   tileForm
	tier   simd.Tier
	layout layout

	features int
	table    []int32         // index → feature, or −1; or, where that would be too long,
	lookup   map[int32]int32 // the same as a map
	centre   []float64       // subtracted from dense rows, so that distances cancel less

	counts *countScale // nil unless the float32 tiles use bytes
	grid   *grid       // or 16-bit integers

	nonzeros  float64   // of a row, in the mean
	fullMeans []float64 // for the linear kernel: the mean of each feature that all rows have, else 0

	norms       []float64 // ‖x̃‖² of the rows that made the space
	largestNorm float64
	cost        float64 // of one float32 dot product, in cycles, roughly
}

// Above this ‖x̃‖², the exponent of a float64 RBF tile is off by more than 10⁻⁹. So is a Laplace tile's above this δ.
const largestTiledNorm = 1e7

const (
	rowsPerTask = 256
	manyRows    = 50_000 // from which a pass over them is worth some care
)

// newSpace is collective: all ranks get the same space.
func newSpace(k Kernel, rows []data.Row, tier simd.Tier, pool *parallel.Pool, peers *cluster.Group) *space {
	s := &space{Kernel: k, form: k.tileForm(), tier: tier}
	if k.Kind == Opaque {
		s.layout, s.cost, s.norms = pairwise, math.Inf(1), make([]float64, len(rows))
		for r, row := range rows { // in the kernel's own space
			s.norms[r] = math.Abs(k.Eval(row, row))
			s.largestNorm = max(s.largestNorm, s.norms[r])
		}
		peers.AllReduceMax(&s.largestNorm)
		return s
	}
	s.numberFeatures(rows)
	counts, sums := make([]float64, s.features), make([]float64, s.features)
	for _, row := range rows {
		for i, index := range row.Indices {
			if f := s.feature(index); row.Values[i] != 0 {
				counts[f]++
				sums[f] += row.Values[i]
			}
		}
	}
	counts, sums = allReduceFeatures(peers, s, counts, sums)
	total := float64(max(peers.AllReduceCount(len(rows)), 1))
	s.chooseLayout(counts, total)
	if s.layout == dense && k.isRadial() {
		s.centre = sums
		for f := range sums {
			s.centre[f] /= total
		}
	}
	if k.Kind == Linear {
		s.fullMeans = sums
		for f, count := range counts {
			s.fullMeans[f] *= math.Floor(count/total) / total
		}
	}
	s.measureRows(rows, pool)
	peers.AllReduceMax(&s.largestNorm)
	if (k.isRadial() && !(max(s.largestNorm, s.form.delta) <= largestTiledNorm)) || !(s.largestNorm <= math.MaxFloat64) {
		s.layout, s.cost = pairwise, math.Inf(1)
	}
	return s
}

func (s *space) numberFeatures(rows []data.Row) {
	s.features, s.table, s.lookup = 0, nil, nil
	entries, least, largest := 0, math.MaxInt32, -1
	for _, row := range rows {
		if n := len(row.Indices); n > 0 {
			entries, least, largest = entries+n, min(least, int(row.Indices[0])), max(largest, int(row.Indices[n-1]))
		}
	}
	if largest > 4*entries+1024 {
		s.lookup = map[int32]int32{}
		for _, row := range rows {
			for _, index := range row.Indices {
				s.lookup[index] = 0
			}
		}
		for f, index := range slices.Sorted(maps.Keys(s.lookup)) {
			s.lookup[index] = int32(f)
		}
		s.features = len(s.lookup)
		return
	}
	s.table = slices.Repeat([]int32{-1}, largest+1)
	for r, unseen := 0, largest+1-least; r < len(rows) && unseen > 0; r++ {
		for _, index := range rows[r].Indices {
			unseen += int(s.table[index])
			s.table[index] = 0
		}
	}
	for index, f := range s.table {
		if f == 0 {
			s.table[index] = int32(s.features)
			s.features++
		}
	}
}

// feature returns the number of a file's index, or −1 if the space lacks it.
func (s *space) feature(index int32) int32 {
	if int(index) < len(s.table) {
		return s.table[index]
	}
	if f, found := s.lookup[index]; found {
		return f
	}
	return -1
}

// indices returns the file's index of each feature.
func (s *space) indices() []int32 {
	indices := slices.Sorted(maps.Keys(s.lookup))
	for index, f := range s.table {
		if f >= 0 {
			indices = append(indices, int32(index))
		}
	}
	return indices
}

// Rough costs of a dot product, in cycles.
const (
	cyclesPerFeature = 1.0 / 16 // of a dense row: two vectors of 8 a cycle
	cyclesPerNonzero = 1.0 / 8  // of a sparse row, which loads a line of the panel for each
	cyclesPerPosting = 2        // for each feature that both rows have, in the inverted layout
	cyclesPerList    = 1.0 / 32 // and for each of the row's own, whose list serves many columns
)

const (
	denseShare = 0.4 // of nonzeros, from which a row is stored with its zeros
	// Panels store zeros, which rows of many features cannot afford if very few are set.
	manyFeatures, fewSet = 512, 50 // under one in fewSet
)

// chooseLayout compares the costs of a dot product, given how many rows have each feature.
func (s *space) chooseLayout(counts []float64, rows float64) {
	features, nonzeros, overlap := float64(s.features), 0.0, 0.0
	for _, count := range counts {
		nonzeros += count / rows
		overlap += (count / rows) * (count / rows)
	}
	s.nonzeros = nonzeros
	sparseCost, invertedCost := cyclesPerNonzero*nonzeros, cyclesPerPosting*overlap+cyclesPerList*nonzeros
	tooSparse := features > manyFeatures && nonzeros < features/fewSet
	switch {
	case nonzeros >= denseShare*features:
		s.layout, s.cost = dense, cyclesPerFeature*features
	case tooSparse || invertedCost < sparseCost/2:
		s.layout, s.cost = inverted, invertedCost
	default:
		s.layout, s.cost = sparse, sparseCost
	}
}

func (s *space) measureRows(rows []data.Row, pool *parallel.Pool) {
	scale := s.form.scale
	s.norms = make([]float64, len(rows))
	pool.Ranges(len(rows), rowsPerTask, func(from, to int) {
		line := make([]float64, len(s.centre))
		for r := from; r < to; r++ {
			if s.centre != nil {
				s.norms[r] = encodeDense(s, rows[r], line)
				continue
			}
			for _, value := range rows[r].Values {
				s.norms[r] += (scale * value) * (scale * value)
			}
		}
	})
	for _, norm := range s.norms {
		s.largestNorm = max(s.largestNorm, norm)
	}
}
