package decision

import (
	"math/rand/v2"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/kernel"
)

// tournament returns decision values of classes that differ in strength, with so much luck.
func tournament(random *rand.Rand, classes int, luck float64) (decisions []float64) {
	strength := random.Perm(classes)
	for i := range classes {
		for j := i + 1; j < classes; j++ {
			decisions = append(decisions, float64(strength[i]-strength[j])+luck*random.NormFloat64())
		}
	}
	return decisions
}

func TestChampionWinsTheVoteInFewPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	check := func(classes int, luck float64) (pairs int) {
		decisions := tournament(random, classes, luck)
		got := champion(make([]int, classes), func(a, b int) bool {
			pairs++
			return decisions[PairIndex(classes, a, b)] > 0 == (a < b)
		})
		if want := winner(decisions, make([]float64, classes)); got != want {
			t.Fatalf("class %d, want %d for %v", got, want, decisions)
		}
		return pairs
	}
	for range 3000 {
		check(1+random.IntN(12), 20*random.Float64())
	}
	for range 10 {
		if pairs := check(300, 3); pairs > 10*300 {
			t.Errorf("%d pairs for 300 classes", pairs)
		}
	}
}

func TestPairsInDoubtMatterOnlyIfTheyCanChangeTheWinner(t *testing.T) {
	const classes = 5
	random, settledDespiteDoubt := rand.New(rand.NewPCG(1, 2)), 0
	w := &screenWorkspace{make([]tiles.Sums, classes), make([]tally, classes)}
	for class := range w.sums {
		w.sums[class].Values, w.sums[class].Absolute[0] = make([][tiles.Lanes]float64, classes-1), 0.25
	}
	for range 1000 {
		decisions := tournament(random, classes, 2)
		var rho []float64
		var doubtful []int
		for pair, value := range decisions {
			rho = append(rho, -value)
			if -0.5 <= value && value <= 0.5 {
				doubtful = append(doubtful, pair)
			}
		}
		w.vote(rho)
		got := w.winner(0)
		if got == InDoubt && len(doubtful) == 0 {
			t.Fatalf("%v is in doubt", decisions)
		}
		for outcome := 0; got != InDoubt && outcome < 1<<len(doubtful); outcome++ {
			for bit, pair := range doubtful {
				decisions[pair] = float64(outcome >> bit & 1)
			}
			if want := winner(decisions, make([]float64, classes)); got != want {
				t.Fatalf("class %d, but %v gives %d", got, decisions, want)
			}
			settledDespiteDoubt += min(outcome, 1)
		}
	}
	if settledDespiteDoubt == 0 {
		t.Error("every pair in doubt left its row in doubt")
	}
}

func TestScreenSettlesMostOrdinaryRows(t *testing.T) {
	set := synthetic.Overlapping(200+ScreenRows, 10, 2)
	p := Pairs{Counts: []int{100, 100}, Rho: []float64{0.1}}
	for j := range 200 {
		p.Coefficients = append(p.Coefficients, []float64{float64(1 - j/100*2)})
	}
	for _, k := range []kernel.Type{kernel.RBF, kernel.Polynomial, kernel.Sigmoid, kernel.Laplace} {
		m, err := NewMachine(t.Context(), kernel.Kernel{Type: k, Gamma: 0.1, Degree: 3, Coef0: 1, Delta: 0.17}, set.Rows[:200], p)
		if err != nil {
			t.Fatal(err)
		}
		winners, doubtful := make([]int, ScreenRows), int32(0)
		m.Screen(t.Context()).Winners(winners, set.Rows[200:])
		for _, class := range winners {
			doubtful += count(class == InDoubt)
		}
		if doubtful > 3 {
			t.Errorf("%v: %d rows are in doubt", k, doubtful)
		}
	}
}
