package data

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// chooseLabel takes the column that is most plainly named as the label, or else the last that could be one.
// Without Tidy it is the last, unless another is so named.
func (r *inference) chooseLabel(surveys []survey) error {
	hasX := slices.ContainsFunc(r.Names, func(name string) bool { return table.Fold(name) == "x" })
	for r.label > 0 && (surveys[r.label].isSpacer() || r.roles[r.label] == ignored) {
		r.label--
	}
	last, constant, named, best := -1, -1, -1, len(labelNames)
	for at := range surveys {
		s := &surveys[at]
		switch {
		case s.count() == 0 || r.roles[at] == ignored || r.roles[at] == prose:
			continue
		case r.Layout.Hidden[at]:
		case last < 0 || !r.cannotBeLabel(s):
			last, constant = at, -1
		case r.isOneValue(s):
			constant = at
		}
		if rank := labelRank(s.Name); rank >= 0 && rank <= best && (labelNames[rank] != "y" || !hasX) { // or y is a coordinate
			named, best = at, rank
		}
	}
	switch {
	case !r.settings.Tidy && named >= 0 && !NamesALabel(surveys[r.label].Name):
		return diag.New("which-label", "column %v is named as a label, but %v is the last; say which to predict with %v", surveys[named].Column, surveys[r.label].Column, setting.Label)
	case !r.settings.Tidy:
	case named >= 0:
		r.label = named
	case constant >= 0:
		return diag.New("which-label", "column %v would be the label, but it is the same in every row; name the one to predict with %v", surveys[constant].Column, setting.Label)
	case last >= 0:
		r.label = last
	}
	return nil
}

func (r *inference) isOneValue(s *survey) bool {
	return len(s.different)+len(s.texts) == 1 && (s.words > 0 || !r.areCodes(s))
}

// cannotBeLabel holds for identifiers, names, dates and constants.
func (r *inference) cannotBeLabel(s *survey) bool {
	if s.words > s.numbers {
		different := len(s.texts)
		return different == 1 && s.numbers+s.missing.count == 0 || different > 20 && 2*different > s.count() || s.mostlyAre(func(word sighting) bool {
			_, err := cell.ParseDate(word.text)
			return err == nil
		})
	}
	isTime := r.declared != nil && r.declared[s.at()].Kind == Time
	return isTime || r.isOneValue(s) || namesAnIdentifier(s.Name) && s.seemsToNumberRows()
}

var likeACode = regexp.MustCompile(`^(\d+E\d+|\d{16,})$`)

// areCodes reports whether a label's numbers are classes that only their texts tell: 007, 1E5, twenty digits, or 1.1 beside 1.10.
func (r *inference) areCodes(s *survey) bool {
	const mostClasses, rowsPerClass = 200, 5
	if slices.ContainsFunc(s.written, isPadded) {
		return true
	}
	values := map[float64]bool{}
	for _, c := range r.spellings(s.at(), min(max(s.count()/rowsPerClass, 2*fewNumbers), mostClasses)) {
		value := s.value(c.token)
		if likeACode.MatchString(c.text) && c.count > 1 || values[value] && (value != math.Trunc(value) || math.Abs(value) >= 1<<53) {
			return true
		}
		values[value] = true
	}
	return false
}

// keepClassNA makes NA a class among codes of two capitals, such as EU. Among longer capitals it is in doubt.
func (r *inference) keepClassNA(s *survey) {
	place := slices.Index(r.tokens.words[s.at()], "NA")
	hasLength := func(least, most int) bool {
		return !slices.ContainsFunc(s.texts, func(c sighting) bool {
			return len(c.text) < least || len(c.text) > most || strings.Trim(c.text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != ""
		})
	}
	switch {
	case place < 0 || s.numbers > 0 || len(s.texts) == 0 || areTruths(s.texts) || r.settings.SkipUnlabelled || r.isDeclaredText(s.at()):
	case hasLength(2, 2):
		r.classNA = true
	case hasLength(2, 5) && r.settings.Tidy:
		row := 0
		for row < r.tokens.Len()-1 && r.token(row, s.at()) != wordToken(place) {
			row++
		}
		r.report(s, r.fault(r.tokens.lines[row], s.at(), "NA", diag.New("missing-label", "a class, or a mark for none; say which with %v or %v", setting.Categorical.Column(s.Position), setting.SkipUnlabelled)), noRemedy)
	}
}

// keepLabelled leaves out the rows without a label, and reports them.
func (r *inference) keepLabelled(s *survey) error {
	var skipped sighting
	var unlabelled []int
	for row, line := range r.tokens.lines {
		if math.IsNaN(s.value(r.token(row, s.at()))) {
			skipped.add(sighting{text: r.spell(row, s.at()), line: line, count: 1})
			unlabelled = append(unlabelled, row)
		}
	}
	r.tokens.remove(unlabelled)
	fault := func(format string, args ...any) *diag.Message {
		return r.fault(skipped.line, s.at(), skipped.text, diag.New("missing-label", format, args...))
	}
	switch {
	case skipped.count == 0:
	case r.tokens.Len() == 0:
		return fault("the label is missing, as in every row; name another column with %v", setting.Label)
	case !r.settings.Tidy && !r.settings.SkipUnlabelled:
		r.report(s, fault("the label is missing; remove the row, or name another column with %v, or leave out such rows with %v", setting.Label, setting.SkipUnlabelled), setting.SkipUnlabelled)
	case skipped.text == "NA" && r.roles[s.at()] == inferred:
		r.tell(fault("the row has no label, so it is left out (such rows: %d); %v takes NA for a class", skipped.count, setting.Categorical.Column(s.Position)))
	default:
		r.tell(fault("the row has no label, so it is left out (such rows: %d)", skipped.count))
	}
	return nil
}

func (r *inference) describeLabel(schema *Schema, s *survey) {
	schema.Label, schema.Classes = s.Column, convert(s.categories, func(class sighting) string { return class.text })
	schema.Label.Categories = nil
	if !s.Kind.isWords() {
		schema.Classes, schema.Spellings = nil, r.labelSpellings(s)
	}
	if s.fault != nil && !s.Kind.isWords() {
		r.report(s, r.fault(s.unusable.line, s.at(), s.unusable.text, diag.New("bad-number", "the label is %w", s.fault)), noRemedy)
	}
	if len(s.categories) > maxCategories || r.roles[s.at()] == inferred && s.namesRows() {
		r.report(s, diag.New("label-identifies", "the label column %v has a different text in most rows, such as %s; name the column of classes with %v", s.Column, text.Quote(schema.Classes[0]), setting.Label), noRemedy)
	}
}

// labelSpellings lists the first spelling of each of a few numbers, where that is not its shortest.
func (r *inference) labelSpellings(s *survey) (spellings []string) {
	seen := map[float64]bool{}
	for _, c := range r.spellings(s.at(), 2*fewNumbers) {
		value := s.value(c.token)
		if parsed, err := text.ParseFloat(c.text); err == nil && parsed == value && !seen[value] && c.text != string(text.AppendFloat(nil, value)) {
			spellings = append(spellings, c.text)
		}
		seen[value] = true
	}
	return spellings
}
