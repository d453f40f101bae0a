package cluster

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/format/wire"
)

// AllReduce has rank 0 combine the values of all ranks, and returns the result to all.
// Once the job has failed, each rank combines its own value alone.
func AllReduce[T, R any](g *Group, mine T, code wire.Code[T], resultCode wire.Code[R], combine func(all []T) R) R {
	if g.Size() == 1 {
		return combine([]T{mine})
	}
	var result R
	g.message = append(g.message[:0], working)
	if g.rank > 0 {
		g.message = wire.Append(g.message, mine, code)
	}
	reply := g.exchange(g.message, func(bodies [][]byte) []byte {
		all := []T{mine}
		for _, body := range bodies[1:] {
			value, err := wire.Decode(body, code)
			all = append(all, value)
			if err != nil {
				return outOfStep
			}
		}
		result = combine(all)
		return wire.Append([]byte{working}, result, resultCode)
	})
	if g.rank > 0 && !g.ended {
		var err error
		result, err = wire.Decode(reply, resultCode)
		if err != nil {
			g.exchange(outOfStep, nil)
		}
	}
	if g.ended {
		return combine([]T{mine})
	}
	return result
}

func nothing[T any](*wire.Codec, *T) {}

// A Gathering has one value for each rank. It keeps their memory from one exchange
// to the next, since fresh pages cost more than the exchange.
type Gathering[T any] struct{ values []T }

// AllGather returns the values of all ranks to all.
func (s *Gathering[T]) AllGather(g *Group, mine T, code wire.Code[T]) []T {
	return s.gather(g, mine, code, true)
}

// Gather returns the values of all ranks to rank 0, and its own to each other.
func (s *Gathering[T]) Gather(g *Group, mine T, code wire.Code[T]) []T {
	return s.gather(g, mine, code, false)
}

func (s *Gathering[T]) gather(g *Group, mine T, code wire.Code[T], toAll bool) []T {
	if g.Size() == 1 {
		return []T{mine}
	}
	g.message = append(g.message[:0], working)
	if toAll || g.rank > 0 {
		g.message = wire.Append(g.message, mine, code)
	}
	var bodies [][]byte
	var err error
	reply := g.exchange(g.message, func(received [][]byte) []byte {
		bodies, g.reply = received, append(g.reply[:0], working)
		if toAll {
			g.reply = wire.Append(g.reply, bodies, wire.List(wire.Bytes))
		}
		return g.reply
	})
	if toAll && !g.ended {
		bodies, err = wire.Decode(reply, wire.List(wire.Bytes))
	}
	s.values = slices.Grow(s.values[:0], len(bodies))[:len(bodies)]
	for rank := 0; rank < len(bodies) && err == nil; rank++ {
		if rank != g.rank {
			err = wire.DecodeInto(&s.values[rank], bodies[rank], code)
		}
	}
	if err != nil {
		g.exchange(outOfStep, nil)
	}
	if g.ended || len(bodies) != g.size {
		return []T{mine}
	}
	s.values[g.rank] = mine
	return s.values
}

// AllGather is [Gathering.AllGather] in fresh memory.
func AllGather[T any](g *Group, mine T, code wire.Code[T]) []T {
	return new(Gathering[T]).AllGather(g, mine, code)
}

// Gather is [Gathering.Gather] in fresh memory.
func Gather[T any](g *Group, mine T, code wire.Code[T]) []T {
	return new(Gathering[T]).Gather(g, mine, code)
}

// Broadcast returns the value of rank 0 to all.
func Broadcast[T any](g *Group, value T, code wire.Code[T]) T {
	return AllReduce(g, value, nothing, code, func(all []T) T { return all[0] })
}

// AllReduceSum replaces each value by its sum over the ranks.
func (g *Group) AllReduceSum(values ...*float64) { g.combine(values, floats.Add) }

// AllReduceVector replaces each entry by its sum over the ranks.
func (g *Group) AllReduceVector(vector []float64) { g.combineVector(vector, floats.Add) }

// AllReduceMax replaces each value by the greatest over the ranks.
func (g *Group) AllReduceMax(values ...*float64) {
	g.combine(values, func(most, other []float64) {
		for i := range most {
			most[i] = max(most[i], other[i])
		}
	})
}

// AllReduceCount returns the sum of a count over the ranks.
func (g *Group) AllReduceCount(count int) int {
	total := float64(count)
	g.AllReduceSum(&total)
	return int(total)
}

// AllReduceAny reports whether something holds on any rank.
func (g *Group) AllReduceAny(holds bool) bool {
	count := 0
	if holds {
		count = 1
	}
	return g.AllReduceCount(count) > 0
}

func (g *Group) combine(values []*float64, include func(result, other []float64)) {
	if g.Size() == 1 {
		return
	}
	var mine []float64
	for _, value := range values {
		mine = append(mine, *value)
	}
	g.combineVector(mine, include)
	for i, value := range mine {
		*values[i] = value
	}
}

func (g *Group) combineVector(vector []float64, include func(result, other []float64)) {
	if g.Size() == 1 {
		return
	}
	code := func(c *wire.Codec, numbers *[]float64) {
		wire.Floats(c, numbers)
		c.Require(len(*numbers) == len(vector))
	}
	copy(vector, AllReduce(g, vector, code, code, func(all [][]float64) []float64 {
		for _, other := range all[1:] {
			include(vector, other)
		}
		return vector
	}))
}
