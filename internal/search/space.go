package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
)

// A place is a cell by its indices on the grid's axes.
type place struct{ cost, gamma, nu, epsilon int }

// linearGamma is the index of the linear kernel.
const linearGamma = -1

func (p place) isLinear() bool { return p.gamma == linearGamma }

// compare orders places path by path, and by rising C within one.
func (p place) compare(q place) int {
	return cmp.Or(p.gamma-q.gamma, p.nu-q.nu, p.epsilon-q.epsilon, p.cost-q.cost)
}

func (p place) isOnPathOf(q place) bool {
	q.cost = p.cost
	return p == q
}

// A space is the grid as a quick search moves in it. Its main axes are γ and C, or ν where the type has no C.
type space struct {
	grid       Grid
	usual      place // where a guess without a search would lie
	withLinear bool
	hasText    bool
}

// newSpace takes the distances between rows from a sample of the set.
func (p Problem) newSpace(sample *data.Set) space {
	const usualCost, usualNu, usualEpsilon = 2, 0.3, 1.0 / 16
	g, unit := p.Grid, 1.0
	if p.Type.IsRegressor() && len(g.Epsilons)+len(g.Nus) > 0 { // least squares has neither, and a C without units
		unit = LabelUnit(p.Set)
	}
	s := space{grid: g, withLinear: p.WithLinear, hasText: p.Set.Schema.HasText()}
	s.usual = place{nearest(g.Costs, usualCost*unit), 0, nearest(g.Nus, usualNu), nearest(g.Epsilons, usualEpsilon*unit)}
	if len(g.Gammas) > 1 {
		s.usual.gamma = nearest(g.Gammas, 1/typicalDistance(sample, p.Scale))
	}
	return s
}

// Usual returns the cell that one would guess without a search.
func (p Problem) Usual() Parameters {
	s := p.newSpace(p.Set.Subset(split.Even(len(p.Set.Rows), firstRungRows)))
	return s.parameters(s.usual)
}

// nearest returns the index of the value whose ratio to the wanted one is closest to 1.
func nearest(values []float64, wanted float64) (best int) {
	for i, value := range values {
		if math.Abs(math.Log(value/wanted)) < math.Abs(math.Log(values[best]/wanted)) {
			best = i
		}
	}
	return best
}

func (s space) parameters(p place) Parameters {
	at := func(values []float64, i int) float64 {
		switch {
		case len(values) == 0:
			return math.NaN()
		case i == linearGamma:
			return 0
		}
		return values[i]
	}
	return Parameters{at(s.grid.Costs, p.cost), at(s.grid.Gammas, p.gamma), at(s.grid.Nus, p.nu), at(s.grid.Epsilons, p.epsilon)}
}

// along returns the places from so many steps below p to so many above, on one axis.
func along(p place, index func(*place) *int, values []float64, below, above int) (places []place) {
	for i, centre := max(*index(&p)-below, 0), *index(&p); i <= min(centre+above, max(len(values)-1, 0)); i++ {
		*index(&p) = i
		places = append(places, p)
	}
	return places
}

func costOf(p *place) *int    { return &p.cost }
func gammaOf(p *place) *int   { return &p.gamma }
func nuOf(p *place) *int      { return &p.nu }
func epsilonOf(p *place) *int { return &p.epsilon }

// block returns the places within so many steps of p on the main axes.
func (s space) block(p place, costs, gammas [2]int) (places []place) {
	columns := []place{p}
	if !p.isLinear() {
		columns = along(p, gammaOf, s.grid.Gammas, gammas[0], gammas[1])
	}
	for _, column := range columns {
		if len(s.grid.Costs) == 0 {
			places = append(places, along(column, nuOf, s.grid.Nus, costs[0], costs[1])...)
		} else {
			places = append(places, along(column, costOf, s.grid.Costs, costs[0], costs[1])...)
		}
	}
	return places
}

func (s space) window(p place) []place { return s.block(p, [2]int{1, 1}, [2]int{1, 1}) }

// ridge is the window without two corners. Good cells lie where a larger C makes up for a smaller γ, so raising or lowering both hardly ever gains.
func (s space) ridge(p place) []place {
	return slices.DeleteFunc(s.window(p), func(q place) bool { return (q.cost-p.cost)*(q.gamma-p.gamma) > 0 })
}

// windowSize is the places in a window away from the edges.
func (s space) windowSize(p place) int {
	size := min(max(len(s.grid.Nus), 1), 3)
	if len(s.grid.Costs) > 0 {
		size = min(len(s.grid.Costs), 3)
	}
	if !p.isLinear() {
		size *= min(max(len(s.grid.Gammas), 1), 3)
	}
	return size
}

// sideways returns p's neighbours on the other axes.
func (s space) sideways(p place) []place {
	return slices.Concat(along(p, nuOf, s.grid.Nus, 1, 1), along(p, epsilonOf, s.grid.Epsilons, 1, 1))
}

// overview returns the places of the first rung. It leaves out the corners that are slow and never
// win: a γ that isolates each row, and a C so large that the linear kernel or a larger γ does as well.
func (s space) overview() []place {
	if s.hasText && len(s.grid.Gammas) == 0 { // a text has the length 1, so the best C lies near the usual one
		return s.window(s.usual)
	}
	places := s.block(s.usual, [2]int{2, 4}, [2]int{3, 2})
	if s.withLinear {
		linear := s.usual
		linear.gamma = linearGamma
		places = append(places, s.block(linear, [2]int{3, 2}, [2]int{})...)
	}
	return places
}

// distance sums the squares of the steps from the usual cell. The linear kernel counts as one step.
func (s space) distance(p place) float64 {
	square := func(steps int) float64 { return float64(steps * steps) }
	others := square(p.nu-s.usual.nu) + square(p.epsilon-s.usual.epsilon)
	if p.isLinear() {
		return 1 + others + square(p.cost-(s.usual.cost-1))
	}
	return others + square(p.cost-s.usual.cost) + square(p.gamma-s.usual.gamma)
}

// typicalDistance returns the median of ‖x − z‖² over some pairs of different rows once they are scaled, or 1 if all are equal.
func typicalDistance(set *data.Set, method data.ScaleMethod) float64 {
	const pairs = 500
	scaling, random, dot := method.Fit(set), split.NewShuffler(0), kernel.Kernel{Type: kernel.Linear}.Eval
	var distances []float64
	for range pairs {
		x, z := set.Rows[random.Next()%len(set.Rows)], set.Rows[random.Next()%len(set.Rows)]
		if scaling != nil {
			x, z = scaling.Row(x), scaling.Row(z)
		}
		if distance := dot(x, x) + dot(z, z) - 2*dot(x, z); distance > 0 {
			distances = append(distances, distance)
		}
	}
	if len(distances) == 0 {
		return 1
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}
