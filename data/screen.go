package data

import (
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

const identifiesRow = "identifies the row"

// screen drops or refuses a column that a model could not learn from.
func (r *inference) screen(s *survey, isOnlyFeature bool) {
	c, ignore, tidy := s.Column, setting.Ignore.Column(s.Position), r.settings.Tidy
	switch {
	case s.count() == 0 && c.Name == "" && !tidy: // a spacer
		r.roles[s.at()] = ignored
	case s.count() == 0 || !c.Kind.isWords() && s.numbers == 0 && tidy:
		r.refuse(s, "has no values", diag.New("empty-column", "column %v has no values; drop it with %s", c, ignore))
	case c.Kind == Category && len(s.categories) > maxCategories:
		r.refuse(s, s.whyTooMany(), diag.New("identifiers", "column %v has more than the limit of %d different texts, so it looks like identifiers; drop it with %s, or read it as prose with %s",
			c, maxCategories, ignore, setting.Text.Column(c.Position)))
	case r.roles[s.at()] != inferred:
	case r.isIndex(s) && (r.RowNames || !isOnlyFeature):
		r.drop(s, identifiesRow)
		if !tidy {
			r.tell(diag.New("row-names", "column 1 has no name and identifies the rows, so it is dropped; %s or %s keeps it", setting.Numeric.Column(1), setting.Categorical.Column(1)))
		}
	case c.Kind == Category && (s.namesRows() || tidy && s.hasRareValues()):
		r.refuse(s, s.whyTooMany(), diag.New("identifiers", "column %v looks like identifiers, with %d different texts such as %s in %d rows; drop it with %s, or keep it with %s",
			c, len(s.categories), text.Quote(s.categories[0].text), s.count(), ignore, setting.Categorical.Column(c.Position)))
	case tidy && s.isConstant():
		r.drop(s, "the same in every row")
	case !isOnlyFeature && c.Kind == Number && (s.seemsToNumberRows() || !tidy && s.numbersRows()):
		r.refuse(s, identifiesRow, diag.New("identifiers", "column %v looks like identifiers, with a different whole number in each row; drop it with %s, or keep it with %s", c, ignore, setting.Numeric.Column(c.Position)))
	}
}

func (s *survey) whyTooMany() string {
	if 10*len(s.categories) >= 9*s.count() {
		return identifiesRow
	}
	return "has too many different values"
}

// isConstant does not hold for one value among empty cells, which is a tick.
func (s *survey) isConstant() bool {
	if s.Kind.isWords() {
		return len(s.categories) == 1 && s.missing.count == 0
	}
	return len(s.different) == 1 && s.missing.count+s.words == 0
}

func (r *inference) refuseDuplicates(surveys []survey) {
	first := map[string]int{}
	for _, at := range r.featureColumns() {
		s := &surveys[at]
		other, repeated := first[s.Name]
		switch {
		case r.Names == nil || r.settings.Tidy:
		case repeated:
			r.refuse(s, "", duplicateError(other, at, s.Name))
		case r.label >= 0 && s.Name == r.Names[r.label]:
			r.refuse(s, "", duplicateError(r.label, at, s.Name))
		default:
			first[s.Name] = at
		}
	}
}

// drop leaves a column out of the features, of the reader's own accord.
func (r *inference) drop(s *survey, reason string) {
	if r.roles[s.at()] != ignored {
		r.roles[s.at()], r.dropped = ignored, append(r.dropped, DroppedColumn{Position: s.Position, Name: s.Name, Reason: reason})
	}
}

// refuse drops a column if the reader may, and otherwise asks the user to.
func (r *inference) refuse(s *survey, reason string, err error) {
	if !r.settings.Tidy {
		r.report(s, err, setting.Ignore.Column(s.Position))
	}
	r.drop(s, reason)
}

// report adds a problem, unless its column is ignored.
func (r *inference) report(s *survey, err error, remedy diag.Setting) {
	switch role := r.roles[s.at()]; {
	case role == ignored:
	case remedy.Column > 0 && role != inferred, remedy == setting.Ignore.Column(r.label+1): // a column cannot have a second role
		r.problems.add(err, noRemedy)
	default:
		r.problems.add(err, remedy)
	}
}

// tellOf says how a column is read, unless it is ignored.
func (r *inference) tellOf(s *survey, message *diag.Message) {
	if r.roles[s.at()] != ignored {
		r.tell(message)
	}
}
