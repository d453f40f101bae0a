package decision

import (
	"context"
	"math"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/tiles"
)

// A Screen finds in float32 the winners that float64 is sure to find. It is safe for concurrent use.
type Screen struct {
	sums       *tiles.ClassSums
	rho        []float64
	workspaces sync.Pool
}

const (
	// ScreenRows is the most rows that a screen takes at once. Fewer take as long.
	ScreenRows = tiles.Lanes
	// InDoubt stands for the winner of a row that needs float64.
	InDoubt = -1
)

// A tally has, for each row, the pairs that a class is sure to win and sure to lose.
type tally struct{ wins, losses [ScreenRows]int32 }

type screenWorkspace struct {
	sums    []tiles.Sums // by class
	tallies []tally
}

// Screen returns nil if the model gains nothing by one.
func (m *Machine) Screen(ctx context.Context) *Screen {
	m.screening.Do(func() {
		const fewVectors = 64 // which cost less than a row's bound and vote
		p, k := m.pairs, len(m.pairs.Counts)
		if m.basis == nil || m.many != nil || k < 2 || len(p.Coefficients) < fewVectors {
			return
		}
		if sums := m.basis.ClassSums(ctx, p.Counts, p.Coefficients, k-1); sums != nil {
			m.screen = &Screen{sums: sums, rho: p.Rho}
			m.screen.workspaces.New = func() any { return &screenWorkspace{make([]tiles.Sums, k), make([]tally, k)} }
		}
	})
	return m.screen
}

// Winners sets the class that wins each row's vote, or InDoubt. All are in doubt if a row is not valid.
func (s *Screen) Winners(winners []int, rows []data.Row) {
	for r := range rows {
		winners[r] = InDoubt
	}
	if tiles.ValidateRows(rows) != nil {
		return
	}
	w := s.workspaces.Get().(*screenWorkspace)
	defer s.workspaces.Put(w)
	s.sums.Eval(w.sums, rows)
	w.vote(s.rho)
	for r := range rows {
		winners[r] = w.winner(r)
	}
}

func (w *screenWorkspace) vote(rho []float64) {
	clear(w.tallies)
	for i := range w.sums {
		for j := i + 1; j < len(w.sums); j++ {
			a, b, first, second := &w.sums[i], &w.sums[j], &w.tallies[i], &w.tallies[j]
			ofFirst, ofSecond := &a.Values[j-1], &b.Values[i]
			for r := range ScreenRows {
				value := ofFirst[r] + ofSecond[r] - rho[0]
				bound := a.Relative[r]*math.Abs(ofFirst[r]) + b.Relative[r]*math.Abs(ofSecond[r]) + a.Absolute[r] + b.Absolute[r]
				won, lost := count(value > bound), count(value < -bound)
				first.wins[r], first.losses[r] = first.wins[r]+won, first.losses[r]+lost
				second.wins[r], second.losses[r] = second.wins[r]+lost, second.losses[r]+won
			}
			rho = rho[1:]
		}
	}
}

func count(event bool) int32 {
	if event {
		return 1
	}
	return 0
}

// winner returns the class that wins row r however the pairs in doubt fall, if there is one.
func (w *screenWorkspace) winner(r int) int {
	best := 0
	for class := range w.tallies {
		if math.IsInf(w.sums[class].Absolute[r], 1) { // float64 may overflow, which is an error whoever wins
			return InDoubt
		}
		if w.tallies[class].wins[r] > w.tallies[best].wins[r] {
			best = class
		}
	}
	votes, pairs := w.tallies[best].wins[r], int32(len(w.tallies)-1)
	for class := range w.tallies {
		if most := pairs - w.tallies[class].losses[r]; class < best && most >= votes || class > best && most > votes {
			return InDoubt
		}
	}
	return best
}
