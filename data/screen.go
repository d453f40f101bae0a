package data

import (
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// screen drops or refuses a column that a model could not learn from.
func (r *tableReader) screen(s *survey, at int, isOnlyFeature bool) {
	c, ignore, tidy := r.column(at), setting.Ignore.Column(at+1), r.settings.Tidy
	switch {
	case s.values() == 0 && c.Name == "" && !tidy: // a spacer
		r.roles[at] = ignored
	case s.values() == 0 || !s.isText && s.numbers == 0 && tidy:
		r.refuse(at, "has no values", diag.New("empty-column", "column %v has no values; drop it with %s", c, ignore))
	case len(s.categories) > maxCategories:
		reason, look := s.textKind()
		r.refuse(at, reason, diag.New("identifiers", "column %v has more than the limit of %d different texts, so it looks like %s; drop it with %s", c, maxCategories, look, ignore))
	case r.roles[at] != inferred:
	case r.isIndex(s, at) && (r.RowNames || !isOnlyFeature):
		r.drop(at, identifiesRow)
		if !tidy {
			r.tell(diag.New("row-names", "column 1 has no name and identifies the rows, so it is dropped; %s or %s keeps it", setting.Numeric.Column(1), setting.Categorical.Column(1)))
		}
	case s.namesRows() || tidy && s.hasRareValues():
		reason, look := s.textKind()
		r.refuse(at, reason, diag.New("identifiers", "column %v looks like %s, with %d different texts such as %s in %d rows; drop it with %s, or keep it with %s",
			c, look, len(s.categories), text.Quote(s.categories[0].text), s.values(), ignore, setting.Categorical.Column(at+1)))
	case tidy && s.isConstant():
		r.drop(at, "the same in every row")
	case isOnlyFeature:
	case !tidy && s.numbersRows(c.Name):
		r.refuse(at, identifiesRow, diag.New("identifiers", "column %v looks like identifiers, with a different whole number in each row; drop it with %s, or keep it with %s", c, ignore, setting.Numeric.Column(at+1)))
	case !s.seemsToNumberRows(c):
	case tidy:
		r.drop(at, identifiesRow)
	default:
		r.tell(diag.New("identifiers", "column %v looks like row numbers or identifiers, which say nothing of new rows; drop it with %s, or keep it with %s", c, ignore, setting.Numeric.Column(at+1)))
	}
}

// textKind says what a column of too many texts is: as the reason to drop it, and as what it looks like.
func (s *survey) textKind() (reason, look string) {
	switch {
	case s.isProse():
		return "free text", "free text"
	case 10*len(s.categories) >= 9*s.values():
		return identifiesRow, "identifiers"
	}
	return "has too many different values", "identifiers"
}

// isConstant does not hold for one text among empty cells, which is a tick.
func (s *survey) isConstant() bool {
	if s.isText {
		return len(s.categories) == 1 && s.missing.count == 0
	}
	return len(s.different) == 1
}
