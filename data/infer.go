package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/setting"
)

// maxCategories is the most different values that a column of text may have.
const maxCategories = 2000

const identifiesRow = "identifies the row"

// infer finds the schema of a whole table, and returns the rows to learn from.
func (r *tableReader) infer(all []table.Record) ([]table.Record, error) {
	records, surveys, err := r.chooseRows(all)
	if err != nil {
		return nil, err
	}
	r.skipped = len(all) - len(records)
	hasNumbers := slices.ContainsFunc(surveys, func(s survey) bool { return s.numbers > 0 })
	if len(all) == 1 && r.Names == nil && !r.settings.NoHeader && !hasNumbers {
		return nil, errors.New("the table has a header, but no rows of data")
	}
	for at := range surveys {
		r.settleKind(&surveys[at], at)
	}
	if err := r.countCategories(records, surveys); err != nil {
		return nil, err
	}
	if r.label >= 0 {
		if err := r.warnOfMergedLabels(records, &surveys[r.label]); err != nil {
			return nil, err
		}
	}
	return records, r.buildSchema(surveys)
}

// chooseRows settles the label, and surveys the rows that are not left out.
func (r *tableReader) chooseRows(records []table.Record) ([]table.Record, []survey, error) {
	surveys, err := r.survey(records)
	if err != nil {
		return nil, nil, err
	}
	if at := r.findTotals(records, surveys); at >= 0 {
		line := records[at].Line
		if r.settings.Tidy {
			below := map[bool]string{true: " with the rows below it"}[at < len(records)-1]
			r.tell(diag.New("totals", "line %d holds the totals of the rows above, so it is left out%s", line, below))
			records = records[:at]
			surveys, err = r.survey(records)
		} else {
			r.tell(diag.New("totals", "line %d seems to hold the totals of the rows above, but counts as one of them; remove it", line))
		}
	}
	if err != nil || r.label < 0 {
		return records, surveys, err
	}
	if r.settings.Tidy && r.settings.Label == "" {
		r.chooseLabel(surveys)
	}
	labelled, err := r.withLabels(records, &surveys[r.label])
	if err == nil && len(labelled) < len(records) {
		surveys, err = r.survey(labelled)
	}
	return labelled, surveys, err
}

func (r *tableReader) reportUnlabelled(rows sighting, others int) error {
	switch {
	case others == 0:
		return r.fault(rows.line, r.label, rows.text, diag.New("missing-label", "the label is missing, as in every row; name another column with %v", setting.Label))
	case r.settings.Tidy || r.settings.SkipUnlabelled:
		cause := diag.New("missing-label", "the row has no label, so it is left out (such rows: %d)", rows.count)
		if rows.text == "NA" && r.roles[r.label] == inferred {
			cause = diag.New(cause.Code, "%w; %v takes NA for a class", cause, setting.Categorical.Column(r.label+1))
		}
		r.tell(r.fault(rows.line, r.label, rows.text, cause))
	default:
		r.problems.add(r.fault(rows.line, r.label, rows.text, diag.New("missing-label",
			"the label is missing; remove the row, or name another column with %v, or leave out such rows with %v", setting.Label, setting.SkipUnlabelled)), setting.SkipUnlabelled)
	}
	return nil
}

// settleKind decides whether a column is numbers or text.
func (r *tableReader) settleKind(s *survey, at int) {
	r.findNotation(s, at)
	mixed := s.words > 0 && (4*s.numbers >= s.words || r.roles[at] == numeric)
	if at == r.label && r.roles[at] != numeric { // classes such as 0 and "other" are common
		mixed = s.words > 0 && s.numbers >= 20*s.words
	}
	switch {
	case r.roles[at] == ignored:
	case r.settings.Tidy && s.words > 0:
		s.isText = at == r.label || r.roles[at] != numeric && !s.notation.hasNotation() && !s.hasStrayWords()
	case mixed && r.isIndex(s, at):
	case mixed:
		r.refuseWord(s, at)
	default:
		s.isText = s.words > 0 || at == r.label && s.padded && r.roles[at] != numeric
	}
}

func (r *tableReader) refuseWord(s *survey, at int) {
	word, keep := s.texts.seen[0], setting.Categorical.Column(at+1)
	err := r.fault(word.line, at, word.text, diag.New("stray-word", "a word in a column of numbers; correct it, or use %s or %s", keep, setting.Ignore.Column(at+1)))
	if r.Names == nil {
		err = diag.New(err.Code, "%w, or %v if the first row names the columns", err, setting.Header)
	}
	switch {
	case r.roles[at] == inferred && len(s.different) <= fewNumbers && len(s.texts.seen) <= fewNumbers:
		r.problems.add(err, keep)
	case at == r.label:
		r.problems.add(err, noRemedy)
	default:
		r.refuse(at, "", err)
	}
}

// drop leaves a column out, of the reader's own accord.
func (r *tableReader) drop(at int, reason string) {
	r.roles[at], r.dropped = ignored, append(r.dropped, DroppedColumn{Position: at + 1, Name: r.column(at).Name, Reason: reason})
}

// refuse drops a column if the reader may, and otherwise asks the user to.
func (r *tableReader) refuse(at int, reason string, err error) {
	switch {
	case r.settings.Tidy:
	case r.roles[at] == inferred:
		r.problems.add(err, setting.Ignore.Column(at+1))
	default: // a column cannot have a second role
		r.problems.add(err, noRemedy)
	}
	r.drop(at, reason)
}

func (r *tableReader) buildSchema(surveys []survey) error {
	schema := Schema{Width: r.Width, Tidy: r.settings.Tidy, FillMissing: r.settings.Tidy}
	if r.label >= 0 {
		r.describeLabel(&schema, &surveys[r.label])
	}
	columns := r.featureColumns()
	for _, at := range columns {
		r.screen(&surveys[at], at, len(columns) == 1)
	}
	r.refuseDuplicates()
	r.sources = r.featureColumns()
	r.checkCells(surveys)
	for at := range surveys {
		if r.roles[at] != ignored && at != r.label {
			schema.Columns = append(schema.Columns, surveys[at].describe(r.column(at), r.settings.Tidy))
		} else if at != r.label && r.settings.Tidy {
			schema.Unused = append(schema.Unused, r.column(at))
		}
	}
	slices.SortFunc(r.dropped, func(a, b DroppedColumn) int { return a.Position - b.Position })
	r.problems.incurable = r.problems.incurable || len(schema.Columns) == 0
	if err := r.problems.err(); err != nil {
		return err
	}
	if len(schema.Columns) == 0 {
		return r.noFeatures()
	}
	r.adopt(schema)
	return schema.Validate()
}

func (r *tableReader) noFeatures() error {
	message := "the table has no column left for features"
	for _, d := range r.dropped[:min(len(r.dropped), 12)] {
		message += fmt.Sprintf("; column %v was dropped (%s)", r.column(d.Position-1), d.Reason)
	}
	return errors.New(message)
}

func (r *tableReader) describeLabel(schema *Schema, s *survey) {
	schema.Label = r.column(r.label)
	schema.Label.Unit, schema.Label.Accounting = s.notation.Unit, s.notation.Accounting
	for _, class := range s.categories {
		schema.Classes = append(schema.Classes, class.text)
	}
	if len(s.different) > fewNumbers { // among classes, 99 is one more
		r.warnOfNines(s, r.label)
	}
	if s.fault != nil {
		r.problems.add(r.fault(s.unusable.line, r.label, s.unusable.text, diag.New("bad-number", "the label is %w", s.fault)), numberRemedy(s.fault, noRemedy))
	}
	if len(s.categories) > maxCategories || r.roles[r.label] == inferred && s.namesRows() {
		r.problems.add(diag.New("label-identifies", "the label column %v has a different text in most rows, such as %s; name the column of classes with %v", schema.Label, text.Quote(schema.Classes[0]), setting.Label), noRemedy)
	}
}

func numberRemedy(fault error, otherwise diag.Setting) diag.Setting {
	if errors.Is(fault, table.ErrAmbiguous) {
		return setting.DecimalPoint
	}
	return otherwise
}

// checkCells finds the cells of the features that could not be encoded.
func (r *tableReader) checkCells(surveys []survey) {
	var gaps []Column
	for _, at := range r.sources {
		s := &surveys[at]
		if s.fault != nil && !s.isText {
			r.problems.add(r.fault(s.unusable.line, at, s.unusable.text, diag.New("bad-number", "the value is %w", s.fault)), numberRemedy(s.fault, setting.Ignore.Column(at+1)))
		}
		r.warnOfNines(s, at)
		if s.missing.count > 0 {
			gaps = append(gaps, r.column(at))
		}
	}
	if len(gaps) == 0 || r.settings.FillMissing || r.settings.Tidy {
		return
	}
	slices.SortStableFunc(gaps, func(a, b Column) int { return surveys[a.Position-1].missing.line - surveys[b.Position-1].missing.line })
	at, cause := gaps[0].Position-1, error(errMissing)
	if len(gaps) > 1 {
		cause = fmt.Errorf("%w, here and in %s", cause, listSome(gaps[1:]))
	}
	r.problems.add(r.fault(surveys[at].missing.line, at, surveys[at].missing.text, cause), setting.FillMissing)
}

func (r *tableReader) refuseDuplicates() {
	first := map[string]int{}
	for _, at := range r.featureColumns() {
		name := r.column(at).Name
		other, repeated := first[name]
		switch {
		case r.Names == nil || r.settings.Tidy:
		case repeated:
			r.refuse(at, "", duplicateError(other, at, name))
		case r.label >= 0 && name == r.Names[r.label]:
			r.refuse(at, "", duplicateError(r.label, at, name))
		default:
			first[name] = at
		}
	}
}

// describe fills in a column's notation, categories and means.
func (s *survey) describe(c Column, tidy bool) Column {
	if !s.isText {
		c.Dates, c.Unit, c.Accounting = s.notation.Dates, s.notation.Unit, s.notation.Accounting
		c.Means = []float64{s.sum / float64(cmp.Or(s.numbers, 1))}
		return c
	}
	c.Means = make([]float64, len(s.categories))
	for i, category := range slices.SortedFunc(slices.Values(s.categories), func(a, b sighting) int { return strings.Compare(a.text, b.text) }) {
		c.Categories = append(c.Categories, category.text)
		if !tidy {
			c.Means[i] = float64(category.count) / float64(s.values())
		}
	}
	return c
}
