package workset

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/linalg/ldl"
	"github.com/alfpgm/alsvm/internal/simd"
)

// A freeBorder follows a large freeFactor's changes without touching it. Each variable that has
// joined or left the free ones has a column of the border, which serves again if it does so again.
type freeBorder struct {
	ldl.Border
	slot     []int   // variable → its column, or −1
	variable []int32 // column → its variable
	changed  []int   // the columns of those that differ from the factor's now
	fresh    []int32
	values   []float64
}

const (
	leastBordered = 384 // rows of a factor; a smaller one is updated
	rowsPerBorder = 4   // a border with a quarter as many columns has cost a factorisation
)

func (b *freeBorder) reset(f *freeFactor) {
	b.Reset(&f.dense)
	b.slot, b.variable, b.changed = b.slot[:0], b.variable[:0], b.changed[:0]
	for range f.row {
		b.slot = append(b.slot, -1)
	}
}

// follow takes in the factor's leaving and joining variables. It reports false if a new factorisation is cheaper, or needed.
func (b *freeBorder) follow(pool *parallel.Pool, f *freeFactor, n *newton) bool {
	changes := slices.Concat(f.joining, f.leaving)
	b.fresh = slices.DeleteFunc(append(b.fresh[:0], changes...), func(i int32) bool { return b.slot[i] >= 0 })
	if (b.Slots()+len(b.fresh))*rowsPerBorder > len(f.variables) {
		return false
	}
	first := b.Extend(pool, len(b.fresh), func(dst []float64, k int) {
		if i := b.fresh[k]; f.row[i] >= 0 {
			dst[f.row[i]] = 1
		} else {
			n.entriesOfH(dst, i, f.variables)
		}
	})
	b.variable = append(b.variable, make([]int32, b.Slots()-first)...)
	for k, i := range b.fresh {
		b.slot[i], b.variable[first+k] = first+k, i
	}
	b.changed = b.changed[:0]
	for _, i := range changes {
		b.changed = append(b.changed, b.slot[i])
	}
	slices.Sort(b.changed)
	return b.Choose(b.changed, func(slot, earlier int) float64 {
		i, j := b.variable[slot], b.variable[earlier]
		if f.row[i] >= 0 || f.row[j] >= 0 {
			return 0
		}
		var entry [1]float64
		n.entriesOfH(entry[:], i, b.variable[earlier:][:1])
		if i == j {
			entry[0] += n.rho[i]
		}
		return entry[0]
	})
}

// solve is the factor's, given its own rows' entries of x in line.
func (b *freeBorder) solve(f *freeFactor, x, line []float64) {
	b.values = simd.Zeros(b.values, len(b.changed))
	for k, slot := range b.changed {
		if i := b.variable[slot]; f.row[i] < 0 {
			b.values[k] = x[i]
		}
	}
	b.Solve(line, b.values)
	for k, slot := range b.changed {
		if i := b.variable[slot]; f.row[i] < 0 {
			x[i] = b.values[k]
		} else {
			line[f.row[i]] = x[i]
		}
	}
}
