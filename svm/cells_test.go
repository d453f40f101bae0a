package svm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/svm"
)

// In each table, the first column's cells must be read and scaled rightly for the label to be learnt.
func TestAutoLearnsFromEachKindOfCell(t *testing.T) {
	for name, c := range map[string]struct {
		rows  int
		least float64 // accuracy or R²
		row   func(i int, u float64) (cell string, label any)
	}{
		"one far cell": {100, 0.95, func(i int, u float64) (string, any) {
			return map[bool]string{false: fmt.Sprintf("%.2f", u), true: "65535"}[i == 7], u > 0.5
		}},
		"one or blank": {40, 1, func(_ int, u float64) (string, any) { return map[bool]string{true: "1"}[u > 0.5], u > 0.5 }},
		"time of day": {60, 0.9, func(_ int, u float64) (string, any) {
			return fmt.Sprintf("%02d:%02d", int(24*u), int(1440*u)%60), u > 0.5
		}},
		"weekday and hour": {300, 0.95, func(_ int, u float64) (string, any) {
			at := time.Unix(1.7e9+int64(u*1.5e7), 0).UTC()
			return at.Format(time.DateTime), at.Weekday()%6 != 0 && at.Hour() >= 8 && at.Hour() < 18
		}},
		"postcodes":           {400, 1, func(_ int, u float64) (string, any) { return fmt.Sprintf("%05d", 713*int(20*u)), int(20*u)%2 == 0 }},
		"genotypes":           {60, 1, func(i int, _ float64) (string, any) { return []string{"AA", "Aa", "aa"}[i%3], i%3 == 1 }},
		"whole-number target": {300, 0.99, func(_ int, u float64) (string, any) { return fmt.Sprintf("%.1f", 42*u), int(42*u) + int(1e4*u)%2 }},
	} {
		random, content := rand.New(rand.NewPCG(1, 2)), "cell,noise,label\n"
		for i := range c.rows {
			cell, label := c.row(i, random.Float64())
			content += fmt.Sprintf("%s,%.2f,%v\n", cell, random.Float64(), label)
		}
		set := must(data.ReadSettings{Tidy: true}.Read(strings.NewReader(content)))(t)
		r := must(svm.AutoSet(t.Context(), set, svm.AutoSettings{Search: svm.Search{Grid: svm.Grid{Costs: []float64{2, 32}, Gammas: []float64{0.03, 0.25}}}}))(t)
		score := r.Scores.Accuracy
		if r.Model.Type.IsRegressor() {
			score = r.Scores.R2
		}
		if !(score >= c.least) {
			t.Errorf("%s: %v scores %v", name, r.Model.Type, score)
		}
	}
}

func TestAutoFollowsATrendIntoLaterRows(t *testing.T) {
	for name, sales := range map[string]func(day, price float64) float64{
		"steady": func(day, price float64) float64 { return 100 + 0.5*day - 3*price },
		"growth": func(day, price float64) float64 { return 100 * math.Exp(0.04*day-0.1*price) },
	} {
		random := rand.New(rand.NewPCG(1, 2))
		read := func(settings data.ReadSettings, from, to int) *data.Set {
			content := "date,price,sales\n"
			for day := from; day < to; day++ {
				price, date := 5+5*random.Float64(), time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC)
				content += fmt.Sprintf("%s,%.2f,%.2f\n", date.Format(time.DateOnly), price, sales(float64(day), price)*(1+0.005*random.NormFloat64()))
			}
			return must(settings.Read(strings.NewReader(content)))(t)
		}
		model := must(svm.AutoSet(t.Context(), read(data.ReadSettings{Tidy: true}, 0, 120), svm.AutoSettings{}))(t).Model
		later := read(data.ReadSettings{Schema: model.Schema}, 135, 140)
		for i, row := range later.Rows {
			if got := must(model.Predict(row))(t); math.Abs(got/later.Labels[i]-1) > 0.05 {
				t.Errorf("%s: %v predicts %v for %v", name, model.Kernel.Type, got, later.Labels[i])
			}
		}
	}
}
