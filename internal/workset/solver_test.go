package workset_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/workset"
	"github.com/alfpgm/alsvm/qp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// explicit is a Problem that holds its whole Hessian.
type explicit struct {
	hessian            *mat.Dense
	linear             []float64
	x, lower, upper    []float64
	group              []int
	groups, roundsSeen int
}

func (p *explicit) gradient() []float64 {
	g := mat.NewVecDense(len(p.x), nil)
	g.MulVec(p.hessian, mat.NewVecDense(len(p.x), p.x))
	g.AddVec(g, mat.NewVecDense(len(p.x), p.linear))
	return g.RawVector().Data
}

// violations gives each variable the worst violation of a pair that it is in.
func (p *explicit) violations() []float64 {
	g, worst := p.gradient(), make([]float64, len(p.x))
	for i := range g {
		for j := range g {
			if p.group[i] == p.group[j] && p.x[i] > p.lower[i] && p.x[j] < p.upper[j] {
				worst[i], worst[j] = max(worst[i], g[i]-g[j]), max(worst[j], g[i]-g[j])
			}
		}
	}
	return worst
}

func (p *explicit) Violators(_ context.Context, set []int, size int, _ float64) ([]int, float64, error) {
	worst := p.violations()
	order := rand.New(rand.NewPCG(1, uint64(p.roundsSeen))).Perm(len(worst))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(worst[b], worst[a]) })
	p.roundsSeen++
	for _, v := range order {
		if len(set) < size && !slices.Contains(set, v) {
			set = append(set, v)
		}
	}
	return set, slices.Max(worst), nil
}

func (p *explicit) Block(_ context.Context, set []int, b *workset.Block) error {
	values, stride := workset.Hessian[float64](b)
	g := p.gradient()
	for i, v := range set {
		b.X[i], b.Gradient[i], b.Lower[i], b.Upper[i], b.Group[i] = p.x[v], g[v], p.lower[v], p.upper[v], p.group[v]
		for j, w := range set {
			values[i*stride+j] = p.hessian.At(v, w)
		}
	}
	return nil
}

func (p *explicit) Apply(_ context.Context, set []int, x []float64) error {
	for i, v := range set {
		p.x[v] = x[i]
	}
	return nil
}

func (p *explicit) sums() []float64 {
	sums := make([]float64, p.groups)
	for i, x := range p.x {
		sums[p.group[i]] += x
	}
	return sums
}

// randomProblem has the Hessian FFᵀ − concavity·GGᵀ, with F of the given rank.
func randomProblem(seed uint64, n, rank, groups int, width, concavity float64) *explicit {
	random := rand.New(rand.NewPCG(seed, 0))
	gram := func() *mat.Dense {
		factor, product := mat.NewDense(n, rank, nil), mat.NewDense(n, n, nil)
		factor.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() + 0.5 }, factor)
		product.Mul(factor, factor.T())
		return product
	}
	p, concave := &explicit{hessian: gram(), groups: groups}, gram()
	concave.Scale(concavity, concave)
	p.hessian.Sub(p.hessian, concave)
	for range n {
		lower := -width * random.Float64()
		p.lower, p.upper = append(p.lower, lower), append(p.upper, lower+width)
		p.x = append(p.x, []float64{lower, 0, lower + width}[random.IntN(3)])
		p.linear, p.group = append(p.linear, 5*random.NormFloat64()), append(p.group, random.IntN(groups))
	}
	return p
}

func TestBlockSolverReachesOptimality(t *testing.T) {
	var solver workset.Solver
	rapid.Check(t, func(t *rapid.T) {
		p := randomProblem(rapid.Uint64().Draw(t, "seed"), rapid.SampledFrom([]int{1, 2, 3, 9, 40, 70, 300}).Draw(t, "n"),
			rapid.IntRange(1, 30).Draw(t, "rank"), rapid.IntRange(1, 3).Draw(t, "groups"),
			rapid.SampledFrom([]float64{1e-6, 1, 30}).Draw(t, "width"), rapid.SampledFrom([]float64{0, 0, 0.1, 2}).Draw(t, "concavity"))
		before := p.sums()
		result, err := solver.Solve(context.Background(), p, len(p.x), workset.Settings{Tolerance: 1e-6})
		if violation := slices.Max(p.violations()); err != nil || result.Status != qp.Solved || violation > 1e-6 {
			t.Fatalf("%+v, %v: violation %g", result, err, violation)
		}
		for g, sum := range p.sums() {
			if math.Abs(sum-before[g]) > 1e-11*(p.upper[0]-p.lower[0]) {
				t.Fatalf("the sum of group %d moved by %g", g, sum-before[g])
			}
		}
		for i, x := range p.x {
			if x < p.lower[i] || x > p.upper[i] {
				t.Fatalf("x[%d] = %v left [%v, %v]", i, x, p.lower[i], p.upper[i])
			}
		}
	})
}

func TestBlockSolverSaysWhyItStopped(t *testing.T) {
	for want, settings := range map[qp.Status]workset.Settings{
		qp.IterationLimit: {MaxSteps: 1, Tolerance: 1e-9},
		qp.Stalled:        {Tolerance: 1e-30},
	} {
		p := randomProblem(1, 40, 30, 1, 1, 0)
		result, err := new(workset.Solver).Solve(t.Context(), p, len(p.x), settings)
		if err != nil || result.Status != want || result.Violation != slices.Max(p.violations()) {
			t.Errorf("%+v, %v; want %v", result, err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := new(workset.Solver).Solve(ctx, randomProblem(1, 40, 30, 1, 1, 0), 40, workset.Settings{Progress: func(workset.Result) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}

// The diagonal spans 24 orders of magnitude, as that of a polynomial kernel of a high degree does.
func TestBlockSolverDoesNotMindAGradedHessian(t *testing.T) {
	rescued := 0
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		p := randomProblem(seed, rapid.IntRange(2, 40).Draw(t, "n"), 60, rapid.IntRange(1, 2).Draw(t, "groups"), 1, 0)
		random, lengths := rand.New(rand.NewPCG(seed, 1)), make([]float64, len(p.x))
		for i := range lengths {
			lengths[i] = math.Pow(10, 12*random.Float64()-8)
		}
		p.hessian.Apply(func(i, j int, entry float64) float64 { return entry * (lengths[i] * lengths[j]) }, p.hessian)
		clear(p.x)
		result, err := new(workset.Solver).Solve(context.Background(), p, len(p.x), workset.Settings{Tolerance: 1e-5})
		if violation := slices.Max(p.violations()); err != nil || result.Status != qp.Solved || violation > 1e-5 || result.Rounds > 12 {
			t.Fatalf("%+v, %v: violation %g", result, err, violation)
		}
		if sum := floats.Norm(p.sums(), 1); sum > 1e-12 {
			t.Fatalf("the sums moved by %g", sum)
		}
		rescued += min(result.InnerSteps.ActiveSet, 1)
	})
	if rescued == 0 {
		t.Error("no problem needed the active-set method")
	}
}
