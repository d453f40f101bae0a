package terms

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestTerms(t *testing.T) {
	for _, c := range []struct{ text, words, pieces string }{
		{"", "", ""},
		{" -- ", "", ""},
		{"A cat, 2!", "a|cat|a cat|2|cat 2", " a | ca|cat|at | 2 "},
		{"ＭＡß", "mass", " ma|mas|ass|ss "},
		{"e\u0301t\u00adÉ", "été", " ét|été|té "},
		{"ΟΣ ος", "οσ|οσ|οσ οσ", " οσ|οσ | οσ|οσ "},
		{"退款ok", "退|款|退款|ok|款 ok", " 退款|退款 | ok|ok "},
		{"ｶｰﾄﾞ", "カ|ー|カー|ド|ード", " カー|カード|ード "},
		{"ดีมา", "ดี|ม|ดีม|า|มา", " ดี|ดีม|ีมา|มา "},
		{"कि", "कि", " कि|कि "},
		{"❤\ufe0f❤$5", "❤|❤|❤ ❤|$|❤ $|5|$ 5", " ❤ | ❤ | $ | 5 "},
	} {
		chunks := Cut(c.text)
		words, pieces := strings.Join(slices.Collect(chunks.Words()), "|"), strings.Join(slices.Collect(chunks.Pieces()), "|")
		if words != c.words || pieces != c.pieces {
			t.Errorf("%q has the words %q and the pieces %q, want %q and %q", c.text, words, pieces, c.words, c.pieces)
		}
	}
}

func TestAnyBytesGiveTermsThatJSONKeeps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		chunks := Cut(rapid.String().Draw(t, "text") + string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")))
		for _, term := range slices.AppendSeq(slices.Collect(chunks.Words()), chunks.Pieces()) {
			if !utf8.ValidString(term) || strings.TrimSpace(term) == "" {
				t.Fatalf("the term %q", term)
			}
		}
	})
}

func TestMain(m *testing.M) { testenv.Main(m) }
