package dual

import (
	"math"
	"math/bits"
	"slices"

	"github.com/alfpgm/alsvm/internal/simd"
)

// selection is the memory for choosing a working set.
type selection struct {
	rising, falling []candidate
	taken           []bool // by place; all false between rounds
}

// A candidate has a key that is lower for a worse violator.
type candidate struct {
	key   float64
	place int32 // lane·rows + position
}

// appendViolators fills the set equally from the groups, and within each from both
// ends: the lowest gradients that can rise, and the highest that can fall.
func (s *selection) appendViolators(x *variables, set []int, size int) []int {
	n := len(x.position)
	if len(s.taken) < len(x.beta) {
		s.taken = make([]bool, len(x.beta))
	}
	laneStart := func(v int) int { return n * boolCount(v >= n) }
	mark := func(taken bool) {
		for _, v := range set {
			s.taken[laneStart(v)+int(x.positionOf(v))] = taken
		}
	}
	mark(true)
	for group := range x.groups {
		room := (size - len(set)) / (x.groups - group)
		s.rising, s.falling = s.rising[:0], s.falling[:0]
		for i, l := range x.lanes {
			if l.group == group && room > 0 {
				s.rising = s.gather(x.tier, s.rising, x.product[:x.active], l.rise, 1, i*n, room)
				s.falling = s.gather(x.tier, s.falling, x.product[:x.active], l.fall, -1, i*n, room)
			}
		}
		risers := min(len(s.rising), max(room/2, room-len(s.falling)))
		rising, falling := lowestKeys(s.rising, risers), lowestKeys(s.falling, room-risers)
		// Alternating the ends makes neighbouring steps cancel, which keeps float32 sums small.
		for i := range max(len(rising), len(falling)) {
			for _, end := range [...][]candidate{rising, falling} {
				if i < len(end) && !s.taken[end[i].place] {
					place := int(end[i].place)
					s.taken[place], set = true, append(set, laneStart(place)+int(x.item[place-laneStart(place)]))
				}
			}
		}
	}
	mark(false)
	return set
}

// gather adds candidates from the lane that begins at place first.
// It keeps at least the count with the lowest finite sign·(product + offset).
func (s *selection) gather(tier simd.Tier, found []candidate, product, offset []float64, sign float64, first, count int) []candidate {
	const stretch = 256
	limit := math.Inf(1) // which falls as candidates are found
	for from := 0; from < len(product); from += stretch {
		to := min(from+stretch, len(product))
		found = slices.Grow(found, stretch)
		found = found[:len(found)+listBelow(tier, found[len(found):cap(found)], product[from:to], offset[from:to], s.taken[first+from:], sign, limit, first+from)]
		if len(found) >= 4*count {
			found = lowestKeys(found, count)
			limit = min(limit, found[count-1].key)
		}
	}
	return found
}

// listBelow writes the candidates that are below the limit and not taken, and counts them.
func listBelow(tier simd.Tier, out []candidate, product, offset []float64, taken []bool, sign, limit float64, first int) (count int) {
	for from := 0; from < len(product); from += simd.MostMarks {
		for marks := simd.MarkBelow(tier, product[from:min(from+simd.MostMarks, len(product))], offset[from:], sign, limit); marks != 0; marks &= marks - 1 {
			if p := from + bits.TrailingZeros64(marks); !taken[p] {
				out[count] = candidate{sign * (product[p] + offset[p]), int32(first + p)}
				count++
			}
		}
	}
	return count
}

// lowestKeys moves the count lowest keys to the front, the highest of them last,
// and returns that part. It is quickselect with partitions that do not branch. All keys must be below +Inf.
func lowestKeys(c []candidate, count int) []candidate {
	if count == 0 || count >= len(c) {
		return c[:min(count, len(c))]
	}
	for from, to := 0, len(c); to-from > 1; {
		a, b, z := c[from].key, c[(from+to)/2].key, c[to-1].key
		pivot := max(min(a, b), min(max(a, b), z))
		if split := from + partition(c[from:to], pivot); split >= count {
			to = split
		} else if split > from {
			from = split
		} else {
			from += partition(c[from:to], math.Nextafter(pivot, math.Inf(1)))
			if from >= count {
				break // the wanted key is among those equal to the pivot
			}
		}
	}
	return c[:count]
}

// partition moves the keys below the pivot to the front, and counts them.
func partition(c []candidate, pivot float64) (below int) {
	for i, item := range c {
		c[i], c[below] = c[below], item
		below += boolCount(item.key < pivot)
	}
	return below
}
