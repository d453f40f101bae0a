package data

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestPackerKeepsEachRow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (row Row) {
		for index := range int32(random.IntN(30)) {
			put(&row, index, float64(random.IntN(3)))
		}
		return row
	}
	var p packer
	rows, places := make([]Row, 5000), make([]packedRow, 5000)
	for i := range rows {
		rows[i] = draw()
		places[i] = p.pack(rows[i])
	}
	for i := 0; i < len(rows); i += 2 {
		rows[i] = draw()
		places[i] = p.replace(places[i], rows[i])
	}
	for i, want := range rows {
		if got := p.row(places[i]); !slices.Equal(got.Indices, want.Indices) || !slices.Equal(got.Values, want.Values) {
			t.Fatalf("row %d is %v, want %v", i, got, want)
		}
	}
}

func TestLexiconNumbersTextsAsTheyAppear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var l lexicon
	places := map[string]int{}
	for range 20000 {
		word := strconv.Itoa(random.IntN(5000))[1:]
		if _, found := places[word]; !found {
			places[word] = len(places)
		}
		if got := l.add(word); got != places[word] || l.texts[got] != word {
			t.Fatalf("%q has place %d, want %d", word, got, places[word])
		}
	}
}

func TestDigestIsThatOfTheTokens(t *testing.T) {
	for _, value := range []string{"", "Total", "0", "-0", "007", "12.50", "1,234", "-0.00", "1.50e3", "1.0e-7", "0.12345678901234567890", "1234567890123,50", "2.50000000000000000"} {
		spelled := value
		if token, isPlain := scan(value); isPlain {
			spelled = token.spelling(nil)
		}
		if digestOf([]string{value, "x"}) != digestOf([]string{spelled, "x"}) {
			t.Errorf("%q and %q differ", value, spelled)
		}
	}
}
