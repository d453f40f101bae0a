package svm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// An oddCase is a small problem with extreme parameters or degenerate data. Its settings are exact
// in float32 and its features in eight digits, so every build of LIBSVM solves and saves the same problem.
type oddCase struct {
	set      *data.Set
	settings svm.Settings
	quirks   []string
}

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) among(values ...float64) float64 { return values[d.IntN(len(values))] }

// powerOfTwo has an exponent in the usual range two times in three, and otherwise in the wide one.
func (d dice) powerOfTwo(usual, wide [2]int) float64 {
	if d.oneIn(3) {
		usual = wide
	}
	return math.Ldexp(1, usual[0]+d.IntN(usual[1]-usual[0]+1))
}

const largeEvery = 50

func drawOddCase(seed uint64) oddCase {
	d := dice{rand.New(rand.NewPCG(seed, 0))}
	c := oddCase{settings: d.settings(), set: new(data.Set)}
	rows := int(d.among(2, 3, 5, 8, 12, 20, 40, 60, 100, 100, 150, 300))
	if seed%largeEvery == largeEvery-1 { // which needs working sets
		rows = 700 + 2*rows
	}
	x, y := d.table(rows, int(d.among(1, 2, 3, 5, 10, 30)), c.settings.Type)
	for _, q := range quirks {
		if d.oneIn(7) {
			q.apply(d, x, y, c.settings.Type)
			c.quirks = append(c.quirks, q.name)
		}
	}
	for i, values := range x {
		for f, value := range values {
			values[f], _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 8, 64), 64)
		}
		c.set.Rows, c.set.Labels = append(c.set.Rows, data.DenseRow(values...)), append(c.set.Labels, y[i])
	}
	if c.settings.Kernel == kernel.Precomputed {
		c.precompute(kernel.Kernel{Type: []kernel.Type{kernel.Linear, kernel.RBF}[d.IntN(2)], Gamma: c.settings.Gamma})
	}
	return c
}

func (d dice) settings() svm.Settings {
	s := svm.Settings{
		Type:      []models.Type{models.CSVC, models.CSVC, models.NuSVC, models.OneClass, models.EpsilonSVR, models.NuSVR}[d.IntN(6)],
		Kernel:    []kernel.Type{kernel.Linear, kernel.Linear, kernel.Polynomial, kernel.Polynomial, kernel.RBF, kernel.RBF, kernel.RBF, kernel.Sigmoid, kernel.Precomputed}[d.IntN(9)],
		Degree:    int(d.among(1, 2, 2, 3, 3, 3, 5, 10, 25)),
		Gamma:     d.powerOfTwo([2]int{-5, 1}, [2]int{-25, 12}),
		Coef0:     d.among(0, 0, 0, 1, 1, 16, -1),
		Cost:      d.powerOfTwo([2]int{-5, 12}, [2]int{-30, 45}),
		Nu:        d.among(0.5, 0.5, 0.25, 0.25, 0.125, 0.75, 1, 0x1p-6, 0x1p-17),
		Epsilon:   d.among(0.125, 0.125, 0x1p-10, svm.Zero, 4, 1024),
		Tolerance: d.among(0x1p-10, 0x1p-10, 0x1p-10, 0x1p-10, 0x1p-20, 0x1p-4),
	}
	if s.Type == models.CSVC && d.oneIn(5) {
		s.ClassWeights = map[float64]float64{0: d.among(0x1p-20, 0.25, 8, 0x1p20)}
	}
	return s
}

// table draws classes that lie apart or overlap, or a noisy curve.
func (d dice) table(rows, features int, kind models.Type) (x [][]float64, y []float64) {
	classes, distance := int(d.among(2, 2, 2, 3, 5)), d.among(0, 1, 3, 10)
	for i := range rows {
		values := make([]float64, features)
		for f := range values {
			values[f] = math.Round(100*d.NormFloat64()) / 100
		}
		label := float64(i % classes)
		if kind.IsRegressor() {
			label = math.Round(100*(distance*math.Sin(2*values[0])+d.NormFloat64())) / 100
		} else {
			values[i%classes%features] += distance * float64(1+i%classes/features)
		}
		x, y = append(x, values), append(y, label)
	}
	return x, y
}

func changeColumn(d dice, x [][]float64, change func(float64) float64) {
	column := d.IntN(len(x[0]))
	for _, values := range x {
		values[column] = change(values[column])
	}
}

func changeAll(x [][]float64, change func(float64) float64) {
	for _, values := range x {
		for f, value := range values {
			values[f] = change(value)
		}
	}
}

var quirks = []struct {
	name  string
	apply func(d dice, x [][]float64, y []float64, kind models.Type)
}{
	{"whole numbers", func(_ dice, x [][]float64, y []float64, _ models.Type) {
		changeAll(append(slices.Clip(x), y), math.Round)
	}},
	{"mostly zeros", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		changeAll(x, func(value float64) float64 { return value * d.among(0, 0, 0, 1) })
	}},
	{"equal rows with other labels", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		for range 1 + d.IntN(len(x)) {
			copy(x[d.IntN(len(x))], x[d.IntN(len(x))])
		}
	}},
	{"a constant column", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		constant := d.among(0, 1, 100)
		changeColumn(d, x, func(float64) float64 { return constant })
	}},
	{"an offset column", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		offset := d.among(10, 2000, 1e5)
		changeColumn(d, x, func(value float64) float64 { return value + offset })
	}},
	{"a column in other units", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		unit := d.among(1e-4, 100, 1e4)
		changeColumn(d, x, func(value float64) float64 { return value * unit })
	}},
	{"all columns in other units", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		unit := d.among(1e-6, 1e-2, 100, 1e4)
		changeAll(x, func(value float64) float64 { return value * unit })
	}},
	{"an outlier", func(d dice, x [][]float64, _ []float64, _ models.Type) {
		unit := d.among(30, 1e4)
		changeAll(x[:1], func(value float64) float64 { return value * unit })
	}},
	{"a tiny class, or labels in other units", func(d dice, _ [][]float64, y []float64, kind models.Type) {
		if unit := d.among(1e-5, 1e3, 1e6); kind.IsRegressor() {
			changeAll([][]float64{y}, func(label float64) float64 { return label * unit })
		} else {
			clear(y[1+d.IntN(2):])
			y[0] = 1
		}
	}},
}

// precompute replaces the rows by their kernel values.
func (c *oddCase) precompute(k kernel.Kernel) {
	features := slices.Clone(c.set.Rows)
	for i, x := range features {
		row := data.Row{Indices: []int32{0}, Values: []float64{float64(i + 1)}}
		for j, z := range features {
			value := k.Eval(x, z)
			if math.Abs(value) < 1e-300 { // LIBSVM refuses what underflows
				value = 0
			}
			row.Indices, row.Values = append(row.Indices, int32(j+1)), append(row.Values, value)
		}
		c.set.Rows[i] = row
	}
}

func (c oddCase) isConvex() bool {
	return c.settings.Kernel != kernel.Sigmoid && (c.settings.Kernel != kernel.Polynomial || c.settings.Coef0 >= 0)
}

// flags returns the settings as svm-train takes them.
func (c oddCase) flags() []string {
	s := c.settings
	number := slices.Index([]kernel.Type{kernel.Linear, kernel.Polynomial, kernel.RBF, kernel.Sigmoid, kernel.Precomputed}, s.Kernel)
	line := fmt.Sprintf("-s %d -t %d -d %d -g %v -r %v -c %v -n %v -p %v -e %v", s.Type, number, s.Degree, s.Gamma, s.Coef0, s.Cost, s.Nu, max(s.Epsilon, 0), s.Tolerance)
	for label, weight := range s.ClassWeights {
		line += fmt.Sprintf(" -w%v %v", label, weight)
	}
	return strings.Fields(line)
}

func (c oddCase) String() string {
	return fmt.Sprintf("%d rows, %v, %q", len(c.set.Rows), strings.Join(c.flags(), " "), c.quirks)
}
