package split_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/split"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// drawStrata returns a set whose labels are the numbers of its rows, and their division into strata.
func drawStrata(t *rapid.T) (set *data.Set, strata [][]int) {
	set = new(data.Set)
	for _, size := range rapid.SliceOfN(rapid.IntRange(7, 40), 1, 4).Draw(t, "sizes") {
		var stratum []int
		for range size {
			stratum = append(stratum, len(set.Rows))
			set.Labels, set.Rows = append(set.Labels, float64(len(set.Rows))), append(set.Rows, data.Row{})
		}
		strata = append(strata, stratum)
	}
	return set, strata
}

func TestFoldsHoldEachRowOutOnceAndKeepTheShares(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, strata := drawStrata(t)
		count := rapid.IntRange(2, 6).Draw(t, "folds")
		folds, err := split.Draw(split.Rule{Kind: split.Random}, set, strata, count, split.NewShuffler(rapid.Uint32().Draw(t, "seed")))
		if err != nil || !slices.Equal(slices.Sorted(slices.Values(slices.Concat(folds.Held...))), split.All(len(set.Rows))) {
			t.Fatalf("the folds are %v: %v", folds, err)
		}
		for fold, held := range folds.Held {
			train, test := folds.Sets(set, fold)
			if all := slices.Sorted(slices.Values(slices.Concat(train.Labels, test.Labels))); len(test.Rows) != len(held) || !slices.Equal(all, set.Labels) {
				t.Fatalf("fold %d trains on %v and tests on %v", fold, train.Labels, test.Labels)
			}
			for _, stratum := range strata {
				own := slices.DeleteFunc(slices.Clone(held), func(row int) bool { return !slices.Contains(stratum, row) })
				if least := len(stratum) / count; len(own) != least && len(own) != least+1 {
					t.Fatalf("fold %d of %d has %d of a stratum's %d rows", fold, count, len(own), len(stratum))
				}
			}
		}
	})
}

func TestNoFoldTrainsOnAHeldOutGroupOrALaterTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		keys := append(rapid.SliceOfN(rapid.SampledFrom([]float64{-2, 0, 1, 1.5, 3, 4, 7, 9}), 0, 40).Draw(t, "keys"), 8, 2)
		frame, err := data.NewFrame(data.Numbers("key", keys), data.Numbers("y", keys))
		if err != nil {
			t.Fatal(err)
		}
		set := &data.Set{Rows: make([]data.Row, len(keys)), Frame: frame}
		rule := split.Rule{Kind: rapid.SampledFrom([]split.Kind{split.Group, split.Time}).Draw(t, "kind"), Column: "key"}
		folds, err := split.Draw(rule, set, [][]int{split.All(len(keys))}, rapid.IntRange(2, 6).Draw(t, "folds"), split.NewShuffler(0))
		if err != nil || rule.Kind == split.Group && len(slices.Concat(folds.Held...)) != len(keys) {
			t.Fatalf("the folds are %v: %v", folds, err)
		}
		for fold, held := range folds.Held {
			leaks := func(row int) bool {
				return slices.ContainsFunc(held, func(h int) bool { return keys[row] == keys[h] || rule.Kind == split.Time && keys[row] > keys[h] })
			}
			if train := folds.Training(fold); len(held) == 0 || len(train) == 0 || slices.ContainsFunc(train, leaks) {
				t.Fatalf("fold %d trains on %v and holds out %v", fold, train, held)
			}
		}
	})
}

func TestASampleHoldsTheSmallerOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, strata := drawStrata(t)
		samples := split.NewSamples(set, strata, rapid.Uint32().Draw(t, "seed"))
		size := rapid.IntRange(1, len(set.Rows)-1).Draw(t, "size")
		small, large := samples.Of(size).Labels, samples.Of(size+1).Labels
		if len(small) != size || slices.ContainsFunc(small, func(row float64) bool { return !slices.Contains(large, row) }) {
			t.Fatalf("%v, and with one more row %v", small, large)
		}
	})
}

func TestAmongTakesTheMiddleOfEachPart(t *testing.T) {
	rows := []int{10, 11, 12, 13, 14, 15}
	if two, all := split.Among(rows, 2), split.Among(rows, 9); !slices.Equal(two, []int{11, 14}) || !slices.Equal(all, rows) {
		t.Errorf("two are %v, and nine %v", two, all)
	}
}
