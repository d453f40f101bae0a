package dual

import (
	"math"
	"math/bits"
	"slices"

	"github.com/alfpgm/alsvm/internal/simd"
)

// selection is the memory for choosing a working set.
type selection struct {
	tier            simd.Tier
	rising, falling []candidate
	spare           []candidate
	taken           []bool // by place; all false between rounds
}

// A candidate has a key that is lower for a worse violator.
type candidate struct {
	key   float64
	place int32 // lane·rows + position
}

// appendViolators fills the set equally from the groups, and within each from both
// ends: the lowest gradients that can rise, and the highest that can fall.
func (d *Dual) appendViolators(set []int, size int) []int {
	s, n := &d.selection, len(d.position)
	if len(s.taken) < len(d.beta) {
		s.taken = make([]bool, len(d.beta))
	}
	laneStart := func(v int) int { return n * boolCount(v >= n) }
	mark := func(taken bool) {
		for _, v := range set {
			s.taken[laneStart(v)+int(d.positionOf(v))] = taken
		}
	}
	mark(true)
	for group := range d.groups {
		room := (size - len(set)) / (d.groups - group)
		s.rising, s.falling = s.rising[:0], s.falling[:0]
		for i, l := range d.lanes {
			if l.group == group {
				s.rising = s.gather(s.rising, d.product[:d.active], l.rise, 1, i*n, room)
				s.falling = s.gather(s.falling, d.product[:d.active], l.fall, -1, i*n, room)
			}
		}
		risers := min(len(s.rising), max(room/2, room-len(s.falling)))
		rising, falling := lowestKeys(s.rising, risers), lowestKeys(s.falling, room-risers)
		// Alternating the ends makes neighbouring steps cancel, which keeps float32 sums small.
		for i := range max(len(rising), len(falling)) {
			for _, end := range [...][]candidate{rising, falling} {
				if i < len(end) && !s.taken[end[i].place] {
					place := int(end[i].place)
					s.taken[place], set = true, append(set, laneStart(place)+int(d.item[place-laneStart(place)]))
				}
			}
		}
	}
	mark(false)
	return set
}

// listMovable is the set of a problem that fits one. The two ends of appendViolators overlap, and would leave some out.
func (d *Dual) listMovable(set []int) []int {
	for v, lower := range d.lower {
		if lower < d.upper[v] {
			set = append(set, v)
		}
	}
	return set
}

// gather adds candidates from the lane that begins at place first.
// It keeps at least the count with the lowest finite sign·(product + offset).
func (s *selection) gather(found []candidate, product, offset []float64, sign float64, first, count int) []candidate {
	if count == 0 {
		return found
	}
	if limit := s.guessLimit(product, offset, sign, count); limit < math.Inf(1) {
		more := s.gatherBelow(s.spare[:0], product, offset, sign, first, count, limit)
		s.spare = more
		if len(more) >= count {
			return append(found, more...)
		}
	}
	return s.gatherBelow(found, product, offset, sign, first, count, math.Inf(1))
}

// guessLimit returns, from a sample, a key that about twice the count lie below. It is +Inf where a sample would not pay.
func (s *selection) guessLimit(product, offset []float64, sign float64, count int) float64 {
	const rank, leastSpacing = 12, 4 // at this rank, one guess in 50 is too low
	spacing := 2 * count / rank
	if spacing < leastSpacing || len(product) < 4*count {
		return math.Inf(1)
	}
	s.spare = s.spare[:0]
	for p := 0; p < len(product); p += spacing {
		key := sign * (product[p] + offset[p])
		s.spare = append(s.spare, candidate{key: key})[:len(s.spare)+boolCount(key < math.Inf(1))]
	}
	if len(s.spare) <= rank {
		return math.Inf(1)
	}
	return math.Nextafter(lowestKeys(s.spare, rank)[rank-1].key, math.Inf(1))
}

// gatherBelow is gather for the keys below a limit, which falls as candidates are found.
func (s *selection) gatherBelow(found []candidate, product, offset []float64, sign float64, first, count int, limit float64) []candidate {
	const stretch = 256
	for from := 0; from < len(product); from += stretch {
		to := min(from+stretch, len(product))
		found = slices.Grow(found, stretch)
		found = found[:len(found)+s.listBelow(found[len(found):cap(found)], product[from:to], offset[from:to], s.taken[first+from:], sign, limit, first+from)]
		if len(found) >= 4*count {
			found = lowestKeys(found, count)
			limit = min(limit, found[count-1].key)
		}
	}
	return found
}

// listBelow writes the candidates that are below the limit and not taken, and counts them.
func (s *selection) listBelow(out []candidate, product, offset []float64, taken []bool, sign, limit float64, first int) (count int) {
	for from := 0; from < len(product); from += simd.MostMarks {
		for marks := simd.MarkBelow(s.tier, product[from:min(from+simd.MostMarks, len(product))], offset[from:], sign, limit); marks != 0; marks &= marks - 1 {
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
		step := 0
		if item.key < pivot {
			step = 1
		}
		below += step
	}
	return below
}
