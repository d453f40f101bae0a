package models_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// randomClassifier has classes of up to so many vectors, with coefficients of the signs that training gives.
func randomClassifier(random *rand.Rand, classes, size, features int, density float64) *models.Model {
	m := new(models.Model)
	m.Kernel.Gamma = 1 / float64(features)
	for class := range classes {
		count := size - random.IntN(size/2+2)
		m.Labels, m.Counts = append(m.Labels, float64(class)), append(m.Counts, count)
		m.Vectors = append(m.Vectors, synthetic.Gaussian(random, count, features, density)...)
		for range count {
			coefficients := make([]float64, classes-1)
			for other := range coefficients {
				coefficients[other] = max(random.Float64()-0.2, 0)
				if other < class {
					coefficients[other] = 0 - coefficients[other]
				}
			}
			m.Coefficients = append(m.Coefficients, coefficients)
		}
		for range class {
			m.Rho = append(m.Rho, random.NormFloat64()/10)
		}
	}
	return m
}

func TestLongHeaderLinesAreReadInParts(t *testing.T) {
	m := randomClassifier(rand.New(rand.NewPCG(1, 2)), 250, 1, 2, 1)
	m.ProbA, m.ProbB = m.Rho, m.Rho
	content := written(t, m)
	comment := " #" + strings.Repeat(" 1", 200_000)
	for _, spelling := range []string{content, strings.NewReplacer("\nlabel", comment+"\r\nlabel", "\nprobA ", "\n probA\t").Replace(content)} {
		if again := read(t, spelling); !slices.Equal(again.Rho, m.Rho) || !slices.Equal(again.ProbA, m.Rho) || !slices.Equal(again.ProbB, m.Rho) {
			t.Error("the lists changed")
		}
	}
	for _, c := range [][3]string{{"rho ", "rho x ", `line 6: "x": rho is not a number`}, {"\nprobB", " x\nprobB", `line 8: "x": probA is not a number`}} {
		if _, err := models.Read(strings.NewReader(strings.Replace(content, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("error %v, want %s", err, c[2])
		}
	}
}

// byDefinition returns a row's decision values from plain loops.
func byDefinition(m *models.Model, row data.Row) (decisions []float64) {
	var sums [][]float64
	j := 0
	for class, count := range m.Counts {
		sums = append(sums, make([]float64, len(m.Counts)-1))
		for end := j + count; j < end; j++ {
			value := m.Kernel.Eval(m.Vectors[j], row)
			for other, coefficient := range m.Coefficients[j] {
				sums[class][other] += coefficient * value
			}
		}
	}
	for a := range sums {
		for b := a + 1; b < len(sums); b++ {
			decisions = append(decisions, sums[a][b-1]+sums[b][a]-m.Rho[len(decisions)])
		}
	}
	return decisions
}

func TestManyClassesMatchTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, k := range []kernel.Type{kernel.RBF, kernel.Linear, kernel.Polynomial, kernel.Sigmoid, kernel.Laplace} {
		m, rows := randomClassifier(random, 40, 3, 5, 0.8), synthetic.Gaussian(random, 130, 6, 0.8)
		m.Kernel.Type, m.Kernel.Degree = k, 3
		labels, all := predictAll(t, m, rows, false), predictAll(t, m, rows, true)
		for i, row := range rows {
			alone, err := m.Predict(row)
			if alone != all.Values[i] || labels.Values[i] != alone || err != nil {
				t.Fatalf("%v: row %d is %v alone (%v), %v in a batch and %v by all pairs", k, i, alone, err, labels.Values[i], all.Values[i])
			}
			if !slices.EqualFunc(all.Decisions.RawRowView(i), byDefinition(m, row), func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Fatalf("%v: row %d has wrong decision values", k, i)
			}
		}
	}
}

func TestTheFirstBadRowIsNamedOnEveryPath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, m := range []*models.Model{randomClassifier(random, 40, 3, 5, 1), randomClassifier(random, 3, 60, 5, 1)} {
		m.Kernel.Type, m.Kernel.Degree = kernel.Polynomial, 3
		rows := synthetic.Gaussian(random, 300, 5, 1)
		rows[191].Values[0], rows[193].Values[0], rows[195].Values[0] = 1e20, 1e200, math.NaN()
		for _, settings := range []models.PredictSettings{{Threads: 1}, {Threads: 7}, {Decisions: true}} {
			_, err := m.PredictAll(t.Context(), rows, settings)
			if fault, ok := errors.AsType[*data.RowError](err); !ok || fault.Row != 193 || !strings.Contains(err.Error(), "overflows") {
				t.Errorf("error %v, want an overflow in row 193", err)
			}
		}
	}
}
