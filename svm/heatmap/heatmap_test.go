package heatmap

import (
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/svm"
)

// partial has tried few cells of its grid, one beside it, and the linear kernel.
func partial() *svm.Tuning {
	t := &svm.Tuning{Search: svm.Search{Folds: 5, Metric: svm.Accuracy, Grid: svm.Grid{Costs: []float64{0.5, 2, 8, 32768}, Gammas: []float64{0x1p-15, 0.125, 0.5}}}}
	for _, c := range [][3]float64{{4, 0.25, 0.97}, {8, 0.125, 0.96}, {2, 0.125, 0.96}, {2, 0, 0.9}, {0.5, 0, 0.88}, {8, 0.5, 0.7}, {2, 0.5, math.NaN()}} {
		t.Cells = append(t.Cells, svm.Cell{Parameters: svm.Parameters{Cost: c[0], Gamma: c[1], Nu: math.NaN(), Epsilon: math.NaN()}, Score: c[2]})
	}
	return t
}

func TestAxesHaveEveryValueAsItsFlagTakesIt(t *testing.T) {
	g := newGrid(partial())
	for want, a := range map[string]axis{"0.5 2 4 8 32768": g.x, "linear 3.052e-05 0.125 0.25 0.5": g.y} {
		var ticks []string
		for i := range a.values {
			ticks = append(ticks, a.tick(i))
		}
		if got := strings.Join(ticks, " "); got != want {
			t.Errorf("%s has the ticks %s, want %s", a.name, got, want)
		}
	}
	if best := g.cells[0].Parameters; len(g.cells) != 6 || g.x.place(best) != 2 || g.y.place(best) != 3 {
		t.Errorf("the cells are %v", g.cells)
	}
}

func TestBetterScoresAreDarker(t *testing.T) {
	s := newScale(newGrid(partial()).cells)
	if !slices.Equal(s, scale{0.7, 0.88, 0.9, 0.96, 0.97}) || s.shade(0.96) != 0.75 {
		t.Errorf("the scale is %v", s)
	}
	last := uint8(255)
	for i := range 21 {
		grey := color.GrayModel.Convert(colourOf(float64(i) / 20)).(color.Gray).Y
		if grey >= last {
			t.Errorf("shade %d of 20 is no darker than the last", i)
		}
		last = grey
	}
}

func TestKeyNamesTheBestAndTheBlank(t *testing.T) {
	var svg strings.Builder
	if err := Write(&svg, partial(), "svg"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{">0.97 (best)<", ">no score<", ">linear<", ">gamma<"} {
		if !strings.Contains(svg.String(), want) {
			t.Errorf("the picture lacks %s", want)
		}
	}
}
