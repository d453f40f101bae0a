package kernel

import "math"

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
func (d *Dual) appendViolators(set []int, size int) []int {
	s, n := &d.selection, len(d.position)
	if len(s.taken) < len(d.beta) {
		s.taken = make([]bool, len(d.beta))
	}
	mark := func(taken bool) {
		for _, v := range set {
			s.taken[v/n*n+int(d.positionOf(v))] = taken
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
					s.taken[place], set = true, append(set, place/n*n+int(d.item[place%n]))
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

// gather adds candidates from the lane that begins at place first, in one pass.
// It keeps at least the count with the lowest finite sign·(product + offset).
func (s *selection) gather(found []candidate, product, offset []float64, sign float64, first, count int) []candidate {
	offset = offset[:len(product)]
	limit := math.Inf(1)
	for p, value := range product {
		if key := sign * (value + offset[p]); key < limit && !s.taken[first+p] {
			found = append(found, candidate{key, int32(first + p)})
			if len(found) == 4*count {
				found = lowestKeys(found, count)
				limit = found[count-1].key
			}
		}
	}
	return found
}

// lowestKeys moves the count lowest keys to the front, the highest of them last,
// and returns that part. It is quickselect with partitions that do not branch.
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
