package data

import (
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// maxCategories is the most different values that a column of categories may have.
const maxCategories = 2000

// listCategories keeps a column as words. Classes are numbered as they first appear, and categories in the order of their texts.
func (r *inference) listCategories(s *survey) {
	cells := r.spellings(s.at(), math.MaxInt)
	s.Column, s.categories = r.column(s.at()), cells
	s.Kind, s.codes = r.kindOfWords(s), map[token]float64{}
	keyOf := func(value string) string { return value }
	switch {
	case s.Kind == Text || len(cells) > 2*maxCategories || r.isDeclaredText(s.at()):
	case s.Kind == Boolean:
		keyOf = truthOf
	case !caseMatters(cells):
		keyOf = likeness
	}
	s.categories = r.mergeAlike(s, cells, keyOf)
	if s.Kind != Text && len(s.categories) <= maxCategories {
		if s.at() != r.label {
			slices.SortFunc(s.categories, func(a, b sighting) int { return strings.Compare(a.text, b.text) })
		}
		s.Categories = convert(s.categories, func(c sighting) string { return c.text })
	}
	places := make(map[string]int, len(s.categories))
	for i, c := range s.categories {
		places[keyOf(c.text)] = i + 1
	}
	for _, c := range cells {
		if code := float64(places[keyOf(c.text)]); c.token.isWord() {
			s.values[c.token.digits()] = code
		} else {
			s.codes[c.token] = code
		}
	}
}

func (r *inference) kindOfWords(s *survey) Kind {
	switch isInferred := r.roles[s.at()] != categorical && s.at() != r.label; {
	case r.roles[s.at()] == prose:
		return Text
	case isInferred && r.declared != nil && r.declared[s.at()].Kind.isWords():
		return r.declared[s.at()].Kind
	case areTruths(s.categories):
		return Boolean
	case isInferred && s.hasTooManyValues() && s.isProse(len(r.featureColumns()) == 1):
		return Text
	}
	return Category
}

// mergeAlike makes one category of the cells that have one key, under the spelling that comes first.
func (r *inference) mergeAlike(s *survey, cells []sighting, keyOf func(string) string) []sighting {
	merged, places := make([]sighting, 0, len(cells)), make(map[string]int, len(cells))
	for i, c := range cells {
		key := keyOf(c.text)
		place, found := places[key]
		if !found {
			places[key], merged = len(merged), append(merged, c)
			continue
		}
		if len(merged) == i { // the first such
			r.tellOf(s, diag.New("spellings", "column %v has both %s and %s, which count as one value; %v keeps them apart", s.Column, text.Quote(merged[place].text), text.Quote(c.text), setting.Categorical.Column(s.Position)))
		}
		merged[place].count += c.count
	}
	return merged
}

// arePostcodes reports whether whole numbers are codes of one length, which leading zeros show. Hours and months are not.
func (r *inference) arePostcodes(s *survey) bool {
	const leastDigits, rowsPerCode = 3, 2
	at := slices.IndexFunc(s.written, isPadded)
	if at < 0 || len(s.written[at].text) < leastDigits {
		return false
	}
	codes := survey{categories: r.spellings(s.at(), min(s.count()/rowsPerCode, maxCategories)), words: s.count()}
	return codes.categories != nil && !codes.hasTooManyValues() &&
		!slices.ContainsFunc(codes.categories, func(c sighting) bool { return len(c.text) != len(s.written[at].text) || !isDigits(c.text) })
}
