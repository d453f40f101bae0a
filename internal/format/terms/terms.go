// Package terms cuts prose in any script into words, pairs of words and pieces of words.
package terms

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Chunks are the runs of letters and digits in a text, and its symbols, each between two spaces.
// Models store terms, so how a text is cut is part of their format.
type Chunks string

var fold = cases.Fold()

// Cut folds a text's case, and normalises it by NFKC.
func Cut(text string) Chunks {
	var chunks strings.Builder
	chunks.Grow(len(text) + 2)
	chunks.WriteByte(' ')
	last := separator
	for _, r := range norm.NFKC.String(fold.String(norm.NFKC.String(text))) {
		switch class := classOf(r); {
		case class == invisible, class == mark && last == separator:
		case class == mark:
			chunks.WriteRune(r)
		default:
			if last != separator && (class != last || class == symbol) {
				chunks.WriteByte(' ')
			}
			if class != separator {
				chunks.WriteRune(r)
			}
			last = class
		}
	}
	if last != separator {
		chunks.WriteByte(' ')
	}
	return Chunks(chunks.String())
}

type class int

const (
	separator class = iota
	letter          // or a digit
	unspaced        // a letter of a script without spaces
	symbol          // such as an emoji, or a currency's sign
	mark
	invisible // such as a soft hyphen
)

func classOf(r rune) class {
	const zeroWidthSpace = '\u200b'
	switch {
	case IsUnspaced(r):
		return unspaced
	case unicode.IsLetter(r) || unicode.IsNumber(r):
		return letter
	case r == ' ' || r == zeroWidthSpace:
		return separator
	case unicode.In(r, unicode.Cf, unicode.Variation_Selector):
		return invisible
	case unicode.IsMark(r):
		return mark
	case unicode.In(r, unicode.So, unicode.Sc):
		return symbol
	}
	return separator
}

// IsUnspaced reports whether r is a letter of a script that puts no spaces between words.
func IsUnspaced(r rune) bool {
	const firstThai, longVowel = 'ก', 'ー' // the latter is common to both kinds of kana
	return r >= firstThai && unicode.IsLetter(r) &&
		(r == longVowel || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar))
}

// Words yields each word, and after it the pair that it ends. In a script without spaces, a letter with its marks counts as a word.
func (c Chunks) Words() iter.Seq[string] {
	return func(yield func(string) bool) {
		text := string(c)
		for previous, from := 0, 1; from < len(text); {
			to := from + wordLength(text[from:])
			if !yield(text[from:to]) || previous > 0 && !yield(text[previous:to]) {
				return
			}
			previous, from = from, to
			if text[from] == ' ' {
				from++
			}
		}
	}
}

func wordLength(text string) int {
	if first, size := utf8.DecodeRuneInString(text); IsUnspaced(first) {
		return size + strings.IndexFunc(text[size:], func(r rune) bool { return !unicode.IsMark(r) })
	}
	return strings.IndexByte(text, ' ')
}

// Pieces yields each run of three characters in a chunk with its two spaces.
func (c Chunks) Pieces() iter.Seq[string] {
	return func(yield func(string) bool) {
		text := string(c)
		from, middle := -1, -1
		for at, r := range text {
			if from >= 0 && !yield(text[from:at+utf8.RuneLen(r)]) {
				return
			}
			from, middle = middle, at
			if r == ' ' {
				from = -1
			}
		}
	}
}
