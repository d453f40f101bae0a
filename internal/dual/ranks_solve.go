package dual

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/rowcode"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/internal/workset"
)

// spread is the [workset.Problem] of a dual whose rows lie on several ranks. Rank 0
// solves it, and orders all ranks to take each step on their own part.
type spread struct {
	part  *rounds
	peers *cluster.Group
	first []int // by rank, and one more: where its variables begin among all

	mine      []int // this rank's variables in the working set,
	places    []int // and where they are in it
	offered   variables
	selection selection // among those
	gathered  cluster.Gathering[[]member]
	blocks    tiles.GatheredBlocks
	formed    time.Time // the last block
}

// An order names a method of the problem, and its arguments.
type order struct {
	call      call
	set       []int
	x         []float64
	size      int
	tolerance float64
	result    workset.Result
}

type call int

const (
	endSolve call = iota
	offerViolators
	sendMembers
	applyStep
)

func codeOrder(c *wire.Codec, o *order) {
	wire.Int(c, &o.call)
	wire.List(wire.Int[int])(c, &o.set)
	wire.Floats(c, &o.x)
	wire.Int(c, &o.size)
	wire.Float(c, &o.tolerance)
	wire.Int(c, &o.result.Status)
}

// solveOnRanks runs the solver on rank 0, which the others serve. All of them see the same end of [rounds.prepare].
func (r *rounds) solveOnRanks(ctx context.Context, settings workset.Settings) (workset.Result, error) {
	s := &spread{part: r, peers: r.peers, first: []int{0}}
	for rank, count := range cluster.AllGather(s.peers, len(r.beta), wire.Int) {
		s.first = append(s.first, s.first[rank]+count)
	}
	movable := s.peers.AllReduceCount(r.movableVariables())
	if err := s.peers.Err(); err != nil {
		return workset.Result{}, err
	}
	if s.peers.Rank() > 0 {
		return s.serve(ctx)
	}
	result, err := r.solver.Solve(ctx, r.watched(s), movable, settings)
	if err == nil {
		s.issue(order{call: endSolve, result: result})
		err = s.peers.Err()
	}
	return result, err
}

func (s *spread) issue(o order) order {
	o = cluster.Broadcast(s.peers, o, codeOrder)
	if o.call == applyStep { // on the set of the last block
		return o
	}
	s.mine, s.places = s.mine[:0], s.places[:0]
	for i, v := range o.set {
		if rank := s.peers.Rank(); s.first[rank] <= v && v < s.first[rank+1] {
			s.mine, s.places = append(s.mine, v-s.first[rank]), append(s.places, i)
		}
	}
	return o
}

func (s *spread) serve(ctx context.Context) (_ workset.Result, err error) {
	for err == nil {
		switch o := s.issue(order{}); o.call {
		case endSolve:
			return o.result, s.peers.Err()
		case offerViolators:
			_, _, err = s.offer(ctx, o)
		case sendMembers:
			s.members()
		case applyStep:
			err = s.apply(ctx, o)
		}
	}
	return workset.Result{}, err
}

// An offer is one of a rank's worst violators.
type offer struct {
	variable, group  int
	gradient         float64
	mayRise, mayFall bool
}

var codeOffers = wire.List(func(c *wire.Codec, o *offer) {
	wire.Int(c, &o.variable)
	wire.Int(c, &o.group)
	wire.Float(c, &o.gradient)
	wire.Bool(c, &o.mayRise)
	wire.Bool(c, &o.mayFall)
})

// offer returns to rank 0 enough violators from each rank to fill the set alone.
func (s *spread) offer(ctx context.Context, o order) (offers []offer, violation float64, err error) {
	d := s.part
	violation, err = d.prepare(ctx, o.size, o.tolerance)
	if err != nil || violation <= o.tolerance {
		return nil, violation, err
	}
	candidates := d.selection.appendViolators(&d.variables, s.mine, len(s.mine)+o.size-len(o.set))
	d.makeShortlist(candidates, o.size, violation, o.tolerance)
	for _, v := range candidates[len(s.mine):] {
		l, p := d.locate(v)
		offers = append(offers, offer{s.first[s.peers.Rank()] + v, l.group, d.product[p] + d.slope(v), d.beta[v] < d.upper[v], d.beta[v] > d.lower[v]})
	}
	return slices.Concat(cluster.Gather(s.peers, offers, codeOffers)...), violation, s.peers.Err()
}

// Violators chooses among the offers by the rule that chose them.
func (s *spread) Violators(ctx context.Context, set []int, size int, tolerance float64) ([]int, float64, error) {
	offers, violation, err := s.offer(ctx, s.issue(order{call: offerViolators, set: set, size: size, tolerance: tolerance}))
	if err != nil || len(offers) == 0 {
		return set, violation, err
	}
	d := &s.offered
	d.reset(make([]int, len(offers)), s.part.groups, s.part.groups)
	for i, o := range offers {
		d.product[i] = o.gradient
		for group, l := range d.lanes {
			l.rise[i], l.fall[i] = math.Inf(1), math.Inf(-1)
			if group == o.group && o.mayRise {
				l.rise[i] = 0
			}
			if group == o.group && o.mayFall {
				l.fall[i] = 0
			}
		}
	}
	for _, v := range s.selection.appendViolators(d, nil, size-len(set)) {
		set = append(set, offers[v%len(offers)].variable)
	}
	return set, violation, nil
}

// A member is a variable of the working set.
type member struct {
	place, group                     int
	x, gradient, lower, upper, ridge float64
	row                              data.Row
}

var codeMembers = wire.List(func(c *wire.Codec, m *member) {
	wire.Int(c, &m.place)
	wire.Int(c, &m.group)
	for _, value := range [...]*float64{&m.x, &m.gradient, &m.lower, &m.upper, &m.ridge} {
		wire.Float(c, value)
	}
	rowcode.Row(c, &m.row)
})

// members returns those of all ranks to rank 0.
func (s *spread) members() []member {
	d, mine := s.part, make([]member, len(s.mine))
	for i, v := range s.mine {
		l, p := d.locate(v)
		mine[i] = member{s.places[i], l.group, d.beta[v], d.product[p] + d.slope(v), d.lower[v], d.upper[v], 0, d.gram.Rows[d.row[p]]}
		if d.ridge != nil {
			mine[i].ridge = d.ridge[v]
		}
	}
	return slices.Concat(s.gathered.Gather(s.peers, mine, codeMembers)...)
}

func (s *spread) Block(ctx context.Context, set []int, b *workset.Block) error {
	s.issue(order{call: sendMembers, set: set})
	d, rows, members := s.part, make([]data.Row, len(set)), s.members()
	for _, m := range members {
		i := m.place
		b.X[i], b.Gradient[i], b.Lower[i], b.Upper[i], b.Group[i], rows[i] = m.x, m.gradient, m.lower, m.upper, m.group, m.row
	}
	s.formed = time.Now()
	if s.peers.Err() != nil {
		return s.peers.Err()
	}
	err := s.blocks.Block(ctx, d.gram, d.source.Traits(), rows, b)
	for i := 0; i < len(members) && d.ridge != nil && err == nil; i++ {
		b.AddToDiagonal(members[i].place, members[i].ridge)
	}
	return err
}

func (s *spread) Apply(ctx context.Context, _ []int, x []float64) error {
	s.peers.Traffic.Alone += time.Since(s.formed)
	return s.apply(ctx, s.issue(order{call: applyStep, x: x}))
}

func (s *spread) apply(ctx context.Context, o order) error {
	x := make([]float64, len(s.mine))
	for i, place := range s.places {
		x[i] = o.x[place]
	}
	return s.part.Apply(ctx, s.mine, x)
}
