package data

import (
	"slices"
	"strings"
	"unicode"

	"github.com/alfpgm/alsvm/internal/format/terms"
)

// A wording counts what tells prose from identifiers, names and addresses.
type wording struct {
	texts, withDigits, numbered float64 // the last begin with a digit
	words                       float64 // without digits
	later, capitals, small      float64 // the words after a text's first, and those of them that begin with a letter of each case
}

func (w *wording) add(value string) {
	const lettersPerWord = 2 // in a script without spaces
	w.texts++
	if at := strings.IndexFunc(value, unicode.IsDigit); at >= 0 {
		w.withDigits++
		if at == 0 {
			w.numbered++
		}
	}
	for i, field := range strings.Fields(value) {
		letters := []rune(strings.TrimFunc(field, unicode.IsPunct))
		spaced := slices.DeleteFunc(slices.Clone(letters), terms.IsUnspaced)
		words := float64(len(letters)-len(spaced)) / lettersPerWord
		if words == 0 && slices.ContainsFunc(letters, unicode.IsLetter) && !slices.ContainsFunc(letters, unicode.IsDigit) {
			words = 1
		}
		w.words += words
		if i > 0 && words > 0 {
			w.later += words
			if unicode.IsUpper(letters[0]) {
				w.capitals++
			} else if unicode.IsLower(letters[0]) {
				w.small++
			}
		}
	}
}

func (w *wording) seemsNames() bool { return w.capitals > 0.6*w.later }

// seemsAddresses holds where nearly every text has a number, unless that stands among words in lower case.
func (w *wording) seemsAddresses() bool {
	return w.numbered > 0.8*w.texts || w.withDigits > 0.8*w.texts && w.small <= 0.75*w.later
}

// isProse reports whether the texts are long, or are phrases that look like neither names nor addresses.
// Where there is nothing else to learn from, two words make a phrase.
func (s *survey) isProse(isOnlyFeature bool) bool {
	const sampled, longText, phrase, shortPhrase = 1000, 10, 4, 2
	var w wording
	for i := 0; i < len(s.categories); i += 1 + len(s.categories)/sampled {
		w.add(s.categories[i].text)
	}
	switch length := w.words / w.texts; {
	case namesAPersonOrPlace(s.Name):
		return false
	case length >= longText:
		return true
	default:
		return (length >= phrase || isOnlyFeature && length >= shortPhrase) && !w.seemsNames() && !w.seemsAddresses()
	}
}

// HasText reports whether a column of prose gives features. The schema may be nil.
func (s *Schema) HasText() bool {
	return s != nil && slices.ContainsFunc(s.Columns, func(c Column) bool { return c.Kind == Text })
}
