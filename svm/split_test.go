package svm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

type rowMaker = func(i int, random *rand.Rand) string

func tableOf(t *testing.T, seed uint64, header string, rows int, row rowMaker) *data.Set {
	t.Helper()
	lines, random := []string{header}, rand.New(rand.NewPCG(seed, 2))
	for i := range rows {
		lines = append(lines, row(i, random))
	}
	return must(data.ReadSettings{Tidy: true}.Read(strings.NewReader(strings.Join(lines, "\n"))))(t)
}

// chance gives the same numbers for the same key.
func chance(key int) *rand.Rand { return rand.New(rand.NewPCG(uint64(key), 7)) }

func dateOf(day int) string {
	return time.Date(2023, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}

func coin(random *rand.Rand) string { return []string{"a", "b"}[random.IntN(2)] }

// visits are four rows of each patient, whose weight gives them away. The class is the patient's, by chance.
func visits(i int, random *rand.Rand) string {
	patient := chance(i / 4)
	return fmt.Sprintf("P%d,%.3f,%.3f,%.3f,%s", i/4, patient.Float64()+0.01*random.Float64(), patient.Float64(), patient.Float64(), coin(patient))
}

func TestTheDataChoosesTheSplit(t *testing.T) {
	with := func(first func(i int, random *rand.Rand) any) rowMaker {
		return func(i int, random *rand.Rand) string {
			return fmt.Sprintf("%v,%.4f,%s", first(i, random), random.Float64(), coin(random))
		}
	}
	towns := func(town int) any { return fmt.Sprintf("%c%cton", 'A'+town%26, 'a'+town/26) }
	people := func(id func(person int) any) rowMaker { // 40, scattered, each with a height and a level
		return func(i int, r *rand.Rand) string {
			person := chance(i % 40)
			return fmt.Sprintf("%v,%.1f,%.3f,%.2f", id(i%40), 170+9*person.NormFloat64(), r.Float64(), person.NormFloat64()+0.2*r.NormFloat64())
		}
	}
	nearCopies := func(row func(i int, original, random *rand.Rand) string) rowMaker {
		return func(i int, r *rand.Rand) string { return row(i, chance(i%140), r) + "," + coin(chance(i%140+500)) }
	}
	for name, c := range map[string]struct {
		header string
		row    rowMaker
		want   svm.SplitKind
	}{
		"patients":              {"patient,u,v,w,y", visits, svm.SplitGroup},
		"codes, known by heart": {"who,u,v,w,y", visits, svm.SplitGroup},
		"numbered subjects":     {"subject#,x,y", with(func(_ int, r *rand.Rand) any { return r.IntN(12) }), svm.SplitGroup},
		"scattered identifiers": {"DeviceID,x,y", with(func(_ int, r *rand.Rand) any { return 500 + r.IntN(90) }), svm.SplitGroup},
		"one row each":          {"patient_id,x,y", with(func(i int, _ *rand.Rand) any { return i }), svm.SplitRandom},
		"a few stores":          {"store_id,x,y", with(func(_ int, r *rand.Rand) any { return r.IntN(12) }), svm.SplitRandom},
		"numbered categories":   {"category_id,x,y", with(func(_ int, r *rand.Rand) any { return r.IntN(40) }), svm.SplitRandom},
		"customers' ages":       {"customer_age,x,y", with(func(_ int, r *rand.Rand) any { return 20 + r.IntN(40) }), svm.SplitRandom},
		"sorted towns":          {"town,x,y", with(func(i int, _ *rand.Rand) any { return towns(i / 10) }), svm.SplitRandom},
		"coded categories":      {"line,x,y", with(func(_ int, r *rand.Rand) any { return fmt.Sprint("c", r.IntN(36)) }), svm.SplitRandom},
		"rising dates":          {"sold,x,y", with(func(i int, _ *rand.Rand) any { return dateOf(i / 3) }), svm.SplitTime},
		"falling dates":         {"sold,x,y", with(func(i int, _ *rand.Rand) any { return dateOf(-i) }), svm.SplitTime},
		"rising years":          {"year,x,y", with(func(i int, _ *rand.Rand) any { return 1990 + i/20 }), svm.SplitTime},
		"shuffled dates":        {"sold,x,y", with(func(_ int, r *rand.Rand) any { return dateOf(r.IntN(300)) }), svm.SplitRandom},
		"a sorted amount":       {"size,x,y", with(func(i int, _ *rand.Rand) any { return float64(i) / 7 }), svm.SplitRandom},
		"numbers with a trait":  {"SEQN,height,x,y", people(func(p int) any { return 10000 + 37*p }), svm.SplitGroup},
		"numbers in blocks": {"plot,x,y", func(i int, r *rand.Rand) string {
			return fmt.Sprintf("%d,%v,%v", i/10, r.Float64(), chance(i/10).Float64()+0.2*r.Float64())
		}, svm.SplitGroup},
		"words with a trait": {"who,height,y", func(i int, r *rand.Rand) string {
			return fmt.Sprintf("%v,%v,%v", towns(i%80), chance(i%80).Float64(), chance(100+i%80).Float64()+0.1*r.Float64())
		}, svm.SplitGroup},
		"ten rows of each town": {"town,height,x,y", people(towns), svm.SplitRandom},
		"steps of a dose": {"mg,log,y", func(i int, r *rand.Rand) string {
			return fmt.Sprintf("%d,%v,%v", i/10, math.Log1p(float64(i/10)), float64(i/10)+0.01*r.Float64())
		}, svm.SplitRandom},
		"a panel":           {"sold,x,y", with(func(i int, _ *rand.Rand) any { return dateOf(i % 50) }), svm.SplitTime},
		"lists of events":   {"sold,x,y", with(func(i int, _ *rand.Rand) any { return dateOf(i%50*8 + i/50) }), svm.SplitRandom},
		"joined exports":    {"sold,x,y", with(func(i int, _ *rand.Rand) any { return dateOf((i + 200) % 400) }), svm.SplitTime},
		"months in a cycle": {"month,x,y", with(func(i int, _ *rand.Rand) any { return 1 + i%12 }), svm.SplitRandom},
		"year and month":    {"month,year,x,y", with(func(i int, _ *rand.Rand) any { return fmt.Sprint(1+i/10%12, ",", 2020+i/120) }), svm.SplitTime},
		"weeks":             {"when,x,y", with(func(i int, _ *rand.Rand) any { return fmt.Sprintf("%d-W%02d", 2010+i/52, 1+i%52) }), svm.SplitTime},
		"quarters":          {"when,x,y", with(func(i int, _ *rand.Rand) any { return fmt.Sprintf("%dQ%d", 1920+i/4, 1+i%4) }), svm.SplitTime},
		"Unix seconds":      {"ts,x,y", with(func(i int, _ *rand.Rand) any { return 1700000000 + 3600*i }), svm.SplitTime},
		"copies at other times": {"made,u,v,y", nearCopies(func(_ int, o, r *rand.Rand) string {
			return fmt.Sprintf("%s,%v,%v", dateOf(r.IntN(900)), o.Float64(), o.Float64())
		}), svm.SplitCopies},
		"copies under other names": {"name,u,v,y", nearCopies(func(i int, o, _ *rand.Rand) string {
			return fmt.Sprintf("%v,%v,%v", towns(i), o.Float64(), o.Float64())
		}), svm.SplitCopies},
		"texts in other forms": {"post,y", nearCopies(func(i int, o, _ *rand.Rand) string {
			post := fmt.Sprint("we went from ", towns(o.IntN(60)), " by way of ", towns(o.IntN(60)), " to ", towns(o.IntN(60)))
			return []string{post, "RT " + post, strings.ToUpper(post) + "!"}[i/140]
		}), svm.SplitCopies},
		"class after class": {"sold,x,y", func(i int, r *rand.Rand) string {
			return fmt.Sprintf("%s,%v,%c", dateOf(i), r.Float64(), 'a'+i/100)
		}, svm.SplitRandom},
		"oversampled": {"u,v,y", func(i int, _ *rand.Rand) string {
			r := chance(min(i, 300+i%10))
			return fmt.Sprintf("%.2f,%.2f,%c", r.Float64(), r.Float64(), 'a'+i/300)
		}, svm.SplitCopies},
		"few values": {"u,v,w,y", func(_ int, r *rand.Rand) string {
			return fmt.Sprintf("%d,%s,%v,%s", r.IntN(5), coin(r), towns(r.IntN(8)), coin(r))
		}, svm.SplitRandom},
	} {
		split, _, err := svm.ChooseSplit(tableOf(t, 1, c.header, 400, c.row), svm.Split{})
		if err != nil || split.Kind != c.want || (split.Reason == "") != (c.want == svm.SplitRandom) || name == "shuffled dates" && split.UnusedTime != "sold" {
			t.Errorf("%s: %+v, %v", name, split, err)
		}
	}
}

func TestABadSplitIsRefused(t *testing.T) {
	set := tableOf(t, 1, "patient,u,v,w,y", 40, visits)
	for words, split := range map[string]svm.Split{
		`no column "ward"`:  {Kind: svm.SplitGroup, Column: "ward"},
		"is the label":      {Kind: svm.SplitGroup, Column: "5"},
		"neither times nor": {Kind: svm.SplitTime, Column: "Patient"},
		"needs a column":    {Kind: svm.SplitTime},
	} {
		if _, err := svm.CrossValidate(t.Context(), set, 3, svm.Settings{Split: split}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%+v: %v", split, err)
		}
	}
}

func TestRememberedRowsDoNotScore(t *testing.T) {
	copies := func(i int, _ *rand.Rand) string {
		r := chance(i % 60)
		return fmt.Sprintf("%.2f,%.2f,%.2f,%s", r.Float64(), r.Float64(), r.Float64(), coin(r))
	}
	for kind, set := range map[svm.SplitKind]*data.Set{svm.SplitGroup: tableOf(t, 1, "patient,u,v,w,y", 240, visits), svm.SplitCopies: tableOf(t, 1, "u,v,w,y", 240, copies)} {
		s := svm.Settings{Cost: 100, Gamma: 30, Probabilities: true}
		fair, sigmoid := must(svm.CrossValidate(t.Context(), set, 5, s))(t), mustTrain(t, set, s).Model.ProbA[0]
		nested := must(svm.Assess(t.Context(), set, svm.Search{Grid: svm.Grid{Costs: []float64{1, 100}, Gammas: []float64{1, 30}}}, svm.Settings{}))(t)
		if fair.Split.Kind != kind || fair.Scores.Accuracy > 0.65 || nested.Score > 0.65 || nested.StandardError < 0.045 {
			t.Errorf("%v scores %v, and nested %v ± %v", fair.Split, fair.Scores.Accuracy, nested.Score, nested.StandardError)
		}
		s.Split.Kind = svm.SplitRandom
		hopeful, steep := must(svm.CrossValidate(t.Context(), set, 5, s))(t), mustTrain(t, set, s).Model.ProbA[0]
		if hopeful.Scores.Accuracy < 0.9 || sigmoid < -1.5 || steep > -3 {
			t.Errorf("%v: random folds score %v, and their sigmoid has the slope %v beside %v", kind, hopeful.Scores.Accuracy, steep, sigmoid)
		}
	}
}

func TestAutoDropsTheGroupsAndPredictsNewOnes(t *testing.T) {
	r := autoOn(t, svm.AutoSettings{}, "patient,u,v,w,y", 160, visits)
	if r.Split.Kind != svm.SplitGroup || len(r.Set.Dropped) != 1 || r.Score > 0.65 {
		t.Errorf("%+v drops %v, and scores %v", r.Split, r.Set.Dropped, r.Score)
	}
	if _, _, err := r.Model.PredictRecord(map[string]string{"patient": "P900", "u": "0.5", "v": "0.5", "w": "0.5"}); err != nil {
		t.Error(err)
	}
}

func TestARandomWalkIsNotPredicted(t *testing.T) {
	price := 100.0
	r := autoOn(t, svm.AutoSettings{}, "date,price", 90, func(i int, random *rand.Rand) string {
		price += random.NormFloat64()
		return fmt.Sprintf("%s,%.2f", dateOf(i), price)
	})
	if r.Split.Kind != svm.SplitTime || r.Score > 0 || r.BeatsBaseline || r.HeldOut[0] != 45 {
		t.Errorf("%+v scores %v on %v", r.Split, r.Score, r.HeldOut)
	}
}

// Changing the latest labels must change no prediction: they are in no fold's training.
func TestAFoldSeesNothingLater(t *testing.T) {
	set := tableOf(t, 1, "step,x,y", 60, func(i int, r *rand.Rand) string {
		return fmt.Sprintf("%v,%v,%v", float64(i*7%30)/4, r.Float64(), r.Float64())
	})
	s := svm.Settings{Type: models.EpsilonSVR, Split: svm.Split{Kind: svm.SplitTime, Column: "step"}}
	before := must(svm.CrossValidate(t.Context(), set, 5, s))(t)
	for changed := 15; changed < 30; changed += 7 {
		other := *set
		other.Labels = append([]float64(nil), set.Labels...)
		for i := range other.Labels {
			if i*7%30 >= changed {
				other.Labels[i] += 5
			}
		}
		for i, value := range must(svm.CrossValidate(t.Context(), &other, 5, s))(t).Predictions {
			if step := i * 7 % 30; math.IsNaN(value) != (step < 15) || step >= 15 && step <= changed && value != before.Predictions[i] {
				t.Errorf("from step %d on: step %d is %v, and was %v", changed, step, value, before.Predictions[i])
			}
		}
	}
}

func TestATableSortedByDateKeepsItsModel(t *testing.T) {
	row := func(day int, random *rand.Rand) (x, y float64) {
		x = random.NormFloat64()
		return x, math.Sin(2*x) + math.Sin(float64(day)/20) + 0.1*random.NormFloat64()
	}
	r := autoOn(t, svm.AutoSettings{Search: svm.Search{Folds: 3}}, "date,x,y", 200, func(i int, random *rand.Rand) string {
		x, y := row(i, random)
		return fmt.Sprintf("%s,%v,%v", dateOf(i), x, y)
	})
	squares, random := 0.0, chance(1)
	for day := range 200 {
		x, y := row(day, random)
		value, _, err := r.Model.PredictRecord(map[string]string{"date": dateOf(day), "x": fmt.Sprint(x)})
		squares += math.Pow(must(value, err)(t)-y, 2) / 200
	}
	if r.Split.Kind != svm.SplitTime || squares > 0.08 { // of a variance of 1
		t.Errorf("%v: rows from the same dates have the squared error %v", r.Split.Kind, squares)
	}
}

func TestRowNumbersWithGapsAreRefused(t *testing.T) {
	table := "row,x,kind\n"
	for i := range 40 {
		table += fmt.Sprintf("%d,%.2f,%c\n", 1+i*5/2, chance(i).Float64(), 'a'+i/20)
	}
	if _, err := (data.ReadSettings{}).Read(strings.NewReader(table)); err == nil || !strings.Contains(err.Error(), "identifiers") {
		t.Error(err)
	}
}
