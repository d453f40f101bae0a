package data_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/synthetic"
)

const tfidfScript = `
import json, sys, numpy
from sklearn.feature_extraction.text import TfidfVectorizer
train, test = (text.split("|") for text in sys.argv[1:])
parts = [TfidfVectorizer(min_df=2, sublinear_tf=True, **own).fit(train)
         for own in (dict(ngram_range=(1, 2), token_pattern=r"\w+"), dict(analyzer="char_wb", ngram_range=(3, 3)))]
print(json.dumps((numpy.hstack([part.transform(train + test).toarray() for part in parts]) * 0.5**0.5).tolist()))
`

// The last rows are held out, so the fold's terms and their weights must owe nothing to them.
func TestTextHasScikitLearnsFeatures(t *testing.T) {
	content := synthetic.Prose(1, 39, 3, "abcDÉéяЯ1", " ") + "a a a b,1\na a a b,2\na b c,3\n"
	set := must(readTable(data.ReadSettings{Text: []string{"note"}}, content))
	var rows []int
	var notes []string
	for r := range set.Frame.Len() {
		rows, notes = append(rows, r), append(notes, set.Frame.Cell(r, 0).Text)
	}
	const held = 10
	train, test := set.Split(rows[held:], rows[:held])
	var want [][]float64
	if err := json.Unmarshal([]byte(testenv.Python(t, "-W", "ignore", "-c", tfidfScript, strings.Join(notes[held:], "|"), strings.Join(notes[:held], "|"))), &want); err != nil {
		t.Fatal(err)
	}
	if got := len(train.Schema.Features()); got != len(want[0]) || got >= len(set.Schema.Features()) {
		t.Fatalf("%d features, want %d, and fewer than all rows' %d", got, len(want[0]), len(set.Schema.Features()))
	}
	for r, row := range slices.Concat(train.Rows, test.Rows) {
		for i, index := range row.Indices {
			want[r][index-1] -= row.Values[i]
		}
		if miss := math.Max(slices.Max(want[r]), -slices.Min(want[r])); miss > 1e-14 {
			t.Errorf("row %d is off by %v", r, miss)
		}
	}
}

func TestWhatIsTakenForProse(t *testing.T) {
	for _, c := range []struct {
		name, format string // the verb takes a word, and any second a number
		isProse      bool
	}{
		{"v", "the %s did not arrive", true},
		{"v", "Order %[2]d of %[1]s came two days late", true},
		{"v", "Die Karte für %s ist noch nicht da", true},
		{"v", "I HAVE BEEN WAITING FOR THE %s SINCE LAST WEEK NOW", true},
		{"v", "我的银行卡还没有收到%s", true},
		{"v", "ยังไม่ได้รับบัตร%s", true},
		{"v", "Braund, Mr. Owen Harris A%s", false},
		{"full name", "maria de la %s", false},
		{"v", "%[2]d rue de la %[1]s, Paris", false},
		{"v", "Calle de la Luna %[2]d, A%[1]s", false},
		{"v", "北京市朝阳区建国路%[2]d号%[1]s", false},
		{"v", "AB-%[2]d-%[1]s-77-ef", false},
		{"v", "https://example.com/a/b/c/%s", false},
	} {
		content := generate(c.name+",x,label", 40, func(i int) string {
			values := []any{string(rune('a'+i%7)) + string(rune('a'+i/7)), i}
			return fmt.Sprintf("%q,%d,%d", fmt.Sprintf(c.format, values[:strings.Count(c.format, "%")]...), i%3, i%2)
		})
		if set := must(readTable(data.ReadSettings{Tidy: true}, content)); set.Schema.HasText() != c.isProse || len(set.Dropped) > 0 == c.isProse {
			t.Errorf("%s: the columns are %+v", c.format, set.Schema.Columns)
		}
		if set := must(readTable(data.ReadSettings{Text: []string{c.name}}, content)); !set.Schema.HasText() {
			t.Errorf("%s is not prose when it is said to be", c.format)
		}
	}
}

func TestProseIsNoLabel(t *testing.T) {
	const content = "kind,note\na,red pen\nb,red car\n"
	for _, tidy := range []bool{false, true} {
		if set := must(readTable(data.ReadSettings{Text: []string{"note"}, Tidy: tidy}, content)); set.Schema.Label.Name != "kind" {
			t.Errorf("the label is %v", set.Schema.Label)
		}
	}
	if _, said := readWarned(data.ReadSettings{Text: []string{"note"}, Label: "note"}, content); !strings.Contains(said, "both the label and prose") {
		t.Error(said)
	}
}

func TestTextWithoutAKnownWord(t *testing.T) {
	const known = "note,label\nrefund please,a\nplease refund,a\nlost card,b\ncard lost,b\ncard please,b\n"
	for _, c := range []struct {
		train, test, said string
		isRead            bool
	}{
		{known, "note\nREFUND\nrefunds\n", "", true},
		{known, "note\nzzz; refund\nzzz; card\n", "", true},
		{known, "note\nlost\nzzz careless\n", `line 3, column "note": "zzz careless": each cell that the model needs`, false},
		{known, "note\n" + strings.Repeat("退", 20) + "\n", `退退"…: each cell`, false},
		{known + "hm,a\n", "note\nlost\nzzz\n", "without a word that the model knows (such cells: 1)", true},
		{known + "hm,a\n", "note\nlost\n" + strings.Repeat("退款\n", 5), "nor of those in 5 of the 6 rows", false},
	} {
		schema := must(readTable(data.ReadSettings{Text: []string{"note"}}, c.train)).Schema
		if set, said := readWarned(data.ReadSettings{Schema: schema}, c.test); set != nil != c.isRead || !strings.Contains(said, c.said) || c.said == "" && said != "" {
			t.Errorf("%q: read %v, and said %q", c.test, set != nil, said)
		}
	}
}
