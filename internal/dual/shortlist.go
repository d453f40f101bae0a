package dual

import (
	"context"
	"math"
	"slices"
)

// A shortlist is the rows from which the next few working sets are drawn: the worst violators, and the first of those sets. All others
// are set aside, and then catch up at once. That costs far less than a step after each round, since successive sets move mostly the same variables.
type shortlist struct {
	roundsLeft int     // 0 if there is none
	violation  float64 // when it was made
}

const (
	setsInShortlist = 16
	shortlistRounds = 5
	shortlistFall   = 0.25 // of the violation, at which a shortlist is spent early
	shortlistSample = 1024 // positions, which show where to cut
)

// makeShortlist does so around the next set, unless there is one or it would leave out less than half of the active rows.
func (g *gradient) makeShortlist(set []int, size int, violation, tolerance float64) {
	s := &g.shrinking
	if s.shortlist.roundsLeft > 0 || s.off || g.source.Traits().FixedPositions || g.gram.IsLinear() || violation <= nearEnd*tolerance {
		return
	}
	share := float64(setsInShortlist*size) / float64(g.peers.AllReduceCount(g.active))
	if share > 0.5 {
		return
	}
	s.staying = g.appendReaching(s.staying[:0], g.worstShare(share))
	if spacing := len(s.staying) / (int(share*float64(g.active)) + 1); spacing > 1 { // many gradients are equal, as at the start
		for i := range len(s.staying) / spacing {
			s.staying[i] = s.staying[i*spacing]
		}
		s.staying = s.staying[:len(s.staying)/spacing]
	}
	g.setOthersAside()
	for _, v := range set {
		if p := int(g.positionOf(v)); p >= g.active && p < s.epochs[len(s.epochs)-1].end {
			g.swap(g.active, p)
			g.active++
		}
	}
	s.shortlist = shortlist{shortlistRounds, violation}
}

// worstShare returns ends that about this share of the active rows reach, in equal numbers from each end of each group.
func (g *gradient) worstShare(share float64) (ends [2]extremes) {
	s, spacing := &g.shrinking, g.active/shortlistSample+1
	rank := int(share*float64(g.active/spacing))/(2*g.groups) + 1
	for group := range ends {
		s.rising, s.falling = s.rising[:0], s.falling[:0]
		for _, l := range g.lanes {
			for p := 0; p < g.active && l.group == group; p += spacing {
				s.rising, s.falling = append(s.rising, candidate{key: g.product[p] + l.rise[p]}), append(s.falling, candidate{key: -g.product[p] - l.fall[p]})
			}
		}
		ends[group] = extremes{highest: keyAt(s.rising, rank), lowest: -keyAt(s.falling, rank)}
	}
	return ends
}

// keyAt returns the rank'th lowest key, or a limit that takes in all finite keys if there are fewer of those.
func keyAt(c []candidate, rank int) float64 {
	c = slices.DeleteFunc(c, func(one candidate) bool { return !(one.key < math.Inf(1)) })
	if rank >= len(c) {
		return math.MaxFloat64
	}
	return lowestKeys(c, rank)[rank-1].key
}

// ageShortlist counts a round, and brings back the other rows once the time is over. It returns how many came back.
func (g *gradient) ageShortlist(ctx context.Context, tolerance float64) (rows int, err error) {
	s := &g.shrinking
	if s.shortlist.roundsLeft == 0 {
		return 0, nil
	}
	s.shortlist.roundsLeft--
	if s.shortlist.roundsLeft > 0 && g.violation() > max(shortlistFall*s.shortlist.violation, nearEnd*tolerance) {
		return 0, nil
	}
	s.shortlist, s.rounds = shortlist{}, -1 // so that shrinking follows
	listed := g.active
	err = g.catchUp(ctx, 1)
	return g.active - listed, err
}
