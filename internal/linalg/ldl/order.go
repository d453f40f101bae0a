package ldl

import (
	"context"
	"slices"

	"github.com/alfpgm/alsvm/internal/linalg/sparse"
)

// quotient is the quotient graph of the approximate minimum degree ordering
// (Amestoy, Davis and Duff, 1996). An eliminated variable becomes an element,
// which stands for the clique of its neighbours.
type quotient struct {
	nodes     []node
	buckets   []int32 // by degree: the first variable of a list, or −1
	least     int     // no bucket below this has a variable
	remaining int32
	stamp     int32
	seen      []int // for comparing adjacency lists
	seenStamp int
	hashHeads []int32
	arena     []int32
	visits    float64 // to entries of lists, so far
}

type kind uint8

const (
	variable kind = iota
	element
	gone // absorbed, merged into another variable, or put off as dense
)

type node struct {
	list           []int32 // a variable's elements and then its variables; an element's variables
	elements       int32
	weight         int32 // how many original variables this one stands for
	degree         int32 // of an element: the weight of its variables
	aside          int32 // a variable's dense neighbours, which count only for its bucket
	outside        int32 // an element's weight outside the pivot's clique
	stamp          int32 // a variable is in that clique, or an element's outside is current
	next, previous int32 // in a degree bucket; or the next in a hash bucket, and the hash
	follower, last int32 // the chain of variables merged into this one
	kind           kind
}

// minimumDegree orders a symmetric pattern. It gives up as soon as it foresees that a limit will be passed.
func minimumDegree(ctx context.Context, pattern *sparse.Matrix, limits Limits, denseDegree int) ([]int32, error) {
	q, dense := newQuotient(pattern, denseDegree)
	order := make([]int32, 0, pattern.Rows)
	entries := float64(len(dense)) * float64(len(dense)) / 2
	for q.remaining > 0 {
		if limits.Visits > 0 && q.visits > limits.Visits {
			return nil, ErrTooSlow
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for q.buckets[q.least] < 0 {
			q.least++
		}
		pivot := q.buckets[q.least]
		q.eliminate(pivot)
		for v := pivot; v >= 0; v = q.nodes[v].follower {
			order = append(order, v)
		}
		p := &q.nodes[pivot]
		entries += float64(p.weight) * (float64(p.degree) + float64(p.weight)/2)
		// The pivot's clique is a dense triangle that is still to come.
		if 8*(entries+float64(p.degree)*float64(p.degree)/2) > limits.Bytes {
			return nil, ErrTooLarge
		}
	}
	return append(order, dense...), nil
}

// newQuotient sets dense rows aside: they would make every degree update slow, and belong last anyway.
func newQuotient(pattern *sparse.Matrix, denseDegree int) (q *quotient, dense []int32) {
	n, entries := pattern.Rows, 0
	q = &quotient{nodes: make([]node, n), seen: make([]int, n)}
	heads := slices.Repeat([]int32{-1}, 2*n+1)
	q.buckets, q.hashHeads = heads[:n+1], heads[n+1:]
	for v := range int32(n) {
		own := &q.nodes[v]
		own.weight, own.follower, own.last = 1, -1, v
		if length := pattern.Start[v+1] - pattern.Start[v]; length >= denseDegree {
			own.kind, dense = gone, append(dense, v)
		} else {
			entries += length
		}
	}
	lists := make([]int32, 0, entries+n)
	q.arena = lists[entries:entries]
	for v := range int32(n) {
		if q.nodes[v].kind == gone {
			continue
		}
		neighbours, _ := pattern.Row(int(v))
		first := len(lists)
		for _, u := range neighbours {
			if len(dense) > 0 && q.nodes[u].kind == gone {
				q.nodes[v].aside++
			} else if u != v {
				lists = append(lists, u)
			}
		}
		q.nodes[v].list, q.nodes[v].degree = lists[first:len(lists):len(lists)], int32(len(lists)-first)
		q.link(v)
		q.remaining++
	}
	return q, dense
}

func (q *quotient) link(v int32) {
	n := &q.nodes[v]
	bucket := n.degree + n.aside
	n.previous, n.next = -1, q.buckets[bucket]
	if n.next >= 0 {
		q.nodes[n.next].previous = v
	}
	q.buckets[bucket], q.least = v, min(q.least, int(bucket))
}

func (q *quotient) unlink(v int32) {
	n := &q.nodes[v]
	if n.next >= 0 {
		q.nodes[n.next].previous = n.previous
	}
	if n.previous >= 0 {
		q.nodes[n.previous].next = n.next
	} else {
		q.buckets[n.degree+n.aside] = n.next
	}
}

// merge lets variable v stand for u as well.
func (q *quotient) merge(v, u int32) {
	keeper, other := &q.nodes[v], &q.nodes[u]
	q.nodes[keeper.last].follower, keeper.last = u, other.last
	keeper.weight += other.weight
	other.kind = gone
}

func (q *quotient) eliminate(pivot int32) {
	q.stamp++
	clique := q.gatherClique(pivot)
	for _, v := range clique {
		n := &q.nodes[v]
		for _, e := range n.list[:n.elements] {
			if other := &q.nodes[e]; other.kind == element {
				if other.stamp != q.stamp {
					other.stamp, other.outside = q.stamp, other.degree
				}
				other.outside -= n.weight
			}
		}
	}
	for _, v := range clique {
		q.prune(v, pivot)
	}
	q.mergeTwins(clique)

	p := &q.nodes[pivot]
	p.list = slices.DeleteFunc(clique, func(v int32) bool { return q.nodes[v].kind != variable })
	p.degree = 0
	for _, v := range p.list {
		p.degree += q.nodes[v].weight
	}
	q.remaining -= p.weight
	for _, v := range p.list {
		n := &q.nodes[v]
		n.degree = min(n.degree+p.degree, q.remaining) - n.weight
		q.link(v)
	}
}

// gatherClique makes the pivot an element that absorbs its own, and returns its variables.
func (q *quotient) gatherClique(pivot int32) []int32 {
	p := &q.nodes[pivot]
	q.unlink(pivot)
	p.kind = element
	if cap(q.arena) < int(p.degree) {
		q.arena = make([]int32, 0, max(int(p.degree), len(q.nodes)))
	}
	clique := q.arena[:0]
	take := func(variables []int32) {
		for _, v := range variables {
			if n := &q.nodes[v]; n.kind == variable && n.stamp != q.stamp {
				n.stamp, clique = q.stamp, append(clique, v)
				q.unlink(v)
			}
		}
	}
	for _, e := range p.list[:p.elements] {
		if other := &q.nodes[e]; other.kind == element {
			take(other.list)
			other.kind, other.list = gone, nil
		}
	}
	take(p.list[p.elements:])
	q.arena = clique[len(clique):]
	return slices.Clip(clique)
}

// prune drops from v's list what the pivot now covers, and bounds v's degree
// outside the clique. If that is zero, v is eliminated along with the pivot.
func (q *quotient) prune(v, pivot int32) {
	n := &q.nodes[v]
	q.visits += float64(len(n.list))
	nodes, stamp := q.nodes, q.stamp
	list, degree, hash := n.list[:0], 0, uint32(0)
	for _, e := range n.list[:n.elements] {
		if other := &nodes[e]; other.kind == element && other.outside == 0 {
			other.kind, other.list = gone, nil
		} else if other.kind == element {
			list, degree, hash = append(list, e), degree+int(other.outside), hash+uint32(e)
		}
	}
	elements := len(list)
	for _, u := range n.list[n.elements:] {
		if other := &nodes[u]; other.kind == variable && other.stamp != stamp {
			list, degree, hash = append(list, u), degree+int(other.weight), hash+uint32(u)
		}
	}
	if degree == 0 {
		q.merge(pivot, v)
		return
	}
	list = append(list, pivot)
	list[elements], list[len(list)-1] = pivot, list[elements]
	n.list, n.elements, n.degree = list, int32(elements+1), int32(min(int(n.degree), degree))
	n.previous = int32(hash % uint32(len(q.nodes)))
	n.next, q.hashHeads[n.previous] = q.hashHeads[n.previous], v
}

// mergeTwins merges the variables of the clique that have equal lists.
func (q *quotient) mergeTwins(clique []int32) {
	for _, member := range clique {
		if q.nodes[member].kind != variable {
			continue
		}
		head := &q.hashHeads[q.nodes[member].previous]
		for v := *head; v >= 0; v = q.nodes[v].next {
			n := &q.nodes[v]
			if n.kind != variable || n.next < 0 {
				continue
			}
			q.seenStamp++
			for _, u := range n.list {
				q.seen[u] = q.seenStamp
			}
			for u := n.next; u >= 0; u = q.nodes[u].next {
				other := &q.nodes[u]
				if other.kind == variable && len(other.list) == len(n.list) &&
					!slices.ContainsFunc(other.list, func(w int32) bool { return q.seen[w] != q.seenStamp }) {
					q.merge(v, u)
				}
			}
		}
		*head = -1
	}
}
