package data

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// likeness is what texts share if they differ only in case, spacing or a final dot.
func likeness(value string) string {
	return cmp.Or(strings.TrimSuffix(table.Fold(value), "."), value)
}

// wholeNumber is what 8713, 08713 and 8713.0 share. It is empty for any other text.
func wholeNumber(value string) string {
	digits, zeros, _ := strings.Cut(strings.Replace(value, ",", ".", 1), ".")
	if digits == "" || !isDigits(strings.TrimPrefix(digits, "-")) || strings.Trim(zeros, "0") != "" || len(zeros) == 3 {
		return ""
	}
	return cmp.Or(strings.TrimLeft(digits, "0"), "0")
}

// truthOf is what Y, yes, TRUE and 1 share. It is empty for a text that is neither true nor false.
func truthOf(value string) string {
	if truth, ok := cell.Truth(value); ok {
		return strconv.FormatBool(truth)
	}
	return ""
}

// A vocabulary finds the place of a text in a list, also by its other spellings.
type vocabulary struct {
	exact map[string]int
	keys  []func(string) string // of the looser matches, the closest first
	loose []map[string]int      // by key; −1 stands for several
}

func newVocabulary(texts []string, keys ...func(string) string) vocabulary {
	v := vocabulary{exact: make(map[string]int, len(texts)), keys: keys}
	for i, value := range texts {
		v.exact[value] = i
	}
	for _, keyOf := range keys {
		places := map[string]int{}
		for i, value := range texts {
			key := keyOf(value)
			if _, taken := places[key]; taken {
				places[key] = -1
			} else if key != "" {
				places[key] = i
			}
		}
		v.loose = append(v.loose, places)
	}
	return v
}

// vocabularyOf matches a schema's categories or classes.
func (s *Schema) vocabularyOf(texts []string) vocabulary {
	switch {
	case len(texts) == 0:
		return vocabulary{}
	case s.Lenient:
		return newVocabulary(texts, likeness)
	case slices.ContainsFunc(texts, func(value string) bool { return truthOf(value) == "" }):
		return newVocabulary(texts, likeness, wholeNumber)
	}
	return newVocabulary(texts, likeness, truthOf)
}

func (v vocabulary) findAlike(value string) (int, bool) {
	for i, keyOf := range v.keys {
		if place, found := v.loose[i][keyOf(value)]; found {
			return place, place >= 0
		}
	}
	return 0, false
}

// areTruths reports whether all the texts stand for true or false.
func areTruths(texts []sighting) bool {
	return !slices.ContainsFunc(texts, func(s sighting) bool { return truthOf(s.text) == "" })
}

// caseMatters reports whether texts differ by their case on purpose: that is all they differ in, or they are
// genotypes, whose letters come in pairs.
func caseMatters(texts []sighting) bool {
	isOther := func(s sighting) bool { return !strings.EqualFold(s.text, texts[0].text) }
	isUnpaired := func(s sighting) bool {
		letters := strings.ToLower(s.text)
		for len(letters) >= 2 && letters[0] == letters[1] {
			letters = letters[2:]
		}
		return letters != ""
	}
	isMixed := func(s sighting) bool { return s.text != strings.ToLower(s.text) && s.text != strings.ToUpper(s.text) }
	return !slices.ContainsFunc(texts, isOther) || !slices.ContainsFunc(texts, isUnpaired) && slices.ContainsFunc(texts, isMixed)
}
