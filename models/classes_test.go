package models_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/dev/synthetic"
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
