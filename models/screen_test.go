package models_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func predictAll(t rapid.TB, m *models.Model, rows []data.Row, decisions bool) *models.Predictions {
	t.Helper()
	done := 0
	p, err := m.PredictAll(context.Background(), rows, models.PredictSettings{Decisions: decisions, Threads: 1, Progress: func(rows int) { done = rows }})
	if err != nil || done != len(rows) {
		t.Fatalf("%d of %d rows are done: %v", done, len(rows), err)
	}
	return p
}

// towardsBoundary halves the way between two rows with all features, keeping their labels apart, until float64 cannot tell them apart.
func towardsBoundary(m *models.Model, a, b data.Row) (rows []data.Row) {
	label, _ := m.Predict(a)
	for range 55 {
		middle := data.Row{Indices: a.Indices}
		for f := range a.Values {
			middle.Values = append(middle.Values, (a.Values[f]+b.Values[f])/2)
		}
		if got, _ := m.Predict(middle); got == label {
			a = middle
		} else {
			b = middle
		}
		rows = append(rows, middle)
	}
	return rows
}

func TestLabelsAreThoseOfFloat64(t *testing.T) {
	boundaries := 0
	rapid.Check(t, func(t *rapid.T) {
		random, features := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.IntRange(1, 20).Draw(t, "features")
		m := randomClassifier(random, rapid.IntRange(2, 5).Draw(t, "classes"), 70, features, rapid.SampledFrom([]float64{1, 0.25}).Draw(t, "density"))
		m.Kernel.Type = rapid.SampledFrom([]kernel.Type{kernel.RBF, kernel.Polynomial, kernel.Sigmoid, kernel.Laplace}).Draw(t, "kernel")
		m.Kernel.Degree, m.Kernel.Coef0 = 3, random.NormFloat64()
		m.Kernel.Delta = rapid.SampledFrom([]float64{0.17, 0}).Draw(t, "delta")
		if len(m.Labels) == 2 && rapid.Bool().Draw(t, "one class") {
			m.Type, m.Labels, m.Counts = models.OneClass, nil, nil
		}
		rows := synthetic.Gaussian(random, 150, features+1, 1) // the model lacks the last feature
		offset := rapid.SampledFrom([]float64{0, 0, 30, 1e6}).Draw(t, "offset")
		for _, row := range slices.Concat(rows, m.Vectors) {
			if len(row.Indices) > 0 && row.Indices[0] == 0 {
				row.Values[0] += offset
			}
		}
		// A row in the middle of the others lies on the boundary of every pair.
		centred := m.Plain()
		centred.Rho = make([]float64, len(m.Rho))
		m.Rho = predictAll(t, centred, rows[:1], true).Decisions.RawRowView(0)

		labels := predictAll(t, m, rows, true).Values
		if other := slices.IndexFunc(labels[1:], func(label float64) bool { return label != labels[1] }); other >= 0 {
			rows = append(rows, towardsBoundary(m, rows[1], rows[1+other])...)
			boundaries++
		}
		for _, far := range []float64{10, 1e4, 1e20, 1e45} {
			rows = append(rows, data.DenseRow(far, math.Sqrt(far)))
		}
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		if got, want := predictAll(t, m, rows, false).Values, predictAll(t, m, rows, true).Values; !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
	if boundaries == 0 {
		t.Error("no boundary was found")
	}
}
