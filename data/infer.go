package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/setting"
)

// infer decides how the gathered cells are read, and returns the rows to learn from.
func (r *inference) infer() (*Set, error) {
	if err := r.checkFormulas(append(r.featureColumns(), r.label)); err != nil {
		return nil, err
	}
	r.findMarks()
	surveys, gathered := r.survey(), r.tokens.Len()
	hasNumbers := slices.ContainsFunc(surveys, func(s survey) bool { return s.numbers > 0 })
	if gathered == 1 && r.Names == nil && !r.settings.NoHeader && !hasNumbers && r.declared == nil {
		return nil, errors.New("the table has a header, but no rows of data")
	}
	surveys, err := r.chooseRows(surveys)
	if err != nil {
		return nil, err
	}
	for at := range surveys {
		if at != r.label {
			r.settle(&surveys[at])
		}
	}
	schema, err := r.buildSchema(surveys)
	if err != nil {
		return nil, err
	}
	r.warn()
	frame, err := r.frame(surveys)
	if err != nil {
		return nil, err
	}
	set := &Set{Schema: schema.fitTo(frame), Frame: frame, Labels: slices.Repeat([]float64{1}, frame.Len()), Lines: slices.Clip(frame.lines), Dropped: r.dropped, Skipped: gathered - frame.Len()}
	set.Weights = r.TakeWeights(set.Lines)
	for row := 0; row < frame.Len() && r.label >= 0; row++ {
		set.Labels[row] = frame.Cell(row, r.label).Number
	}
	if err := set.Schema.Validate(); err != nil {
		return nil, err
	}
	set.Rows, err = set.Schema.encode(frame)
	if err != nil {
		return nil, err
	}
	return set, nil
}

// chooseRows settles the label, leaves out any totals and the rows without a label, and surveys the rest.
func (r *inference) chooseRows(surveys []survey) ([]survey, error) {
	if found := r.findTotals(surveys); found != nil {
		below := map[bool]string{true: " with the rows below it"}[len(found) > 1]
		r.tell(diag.New("totals", "line %d holds the totals of the rows above, so it is left out%s", r.tokens.lines[found[0]], below))
		surveys = r.leaveOutSummaries(found)
	}
	if found := r.findSubtotals(surveys); found != nil {
		r.tell(diag.New("totals", "line %d sums up a group of rows above it, so it is left out (such rows: %d)", r.tokens.lines[found[0]], len(found)))
		surveys = r.leaveOutSummaries(found)
	}
	apart := r.setAside(surveys)
	if r.label < 0 {
		return surveys, nil
	}
	if r.settings.Label == "" {
		if err := r.chooseLabel(surveys); err != nil {
			return nil, err
		}
		if err := r.checkGuess(&surveys[r.label], apart[r.label]); err != nil {
			return nil, err
		}
	}
	label, rows := &surveys[r.label], r.tokens.Len()
	r.keepClassNA(label)
	r.settle(label)
	err := r.keepLabelled(label)
	if err == nil && r.tokens.Len() < rows {
		surveys = r.survey()
		surveys[r.label] = *label
	}
	return surveys, err
}

// settle decides a column's kind, and how its cells are read.
func (r *inference) settle(s *survey) {
	switch {
	case r.isDeclaredText(s.at()):
		r.listCategories(s)
	case r.declared != nil && !r.declared[s.at()].Kind.isWords():
		s.Kind, s.isDeclared = r.declared[s.at()].Kind, true
		if s.Kind == Time {
			s.Dates, s.Century = cmp.Or(r.settings.Dates, cell.Unsettled), cell.POSIXCentury
		}
		r.finishNumbers(s)
	case r.holdsDayNumbers(s):
		r.readDayNumbers(s)
	case r.holdsNumbers(s):
		r.finishNumbers(s)
	default:
		r.listCategories(s)
	}
}

// holdsNumbers decides whether a column is numbers of some sort. Any words that are left among them count as missing.
func (r *inference) holdsNumbers(s *survey) bool {
	isLabel, isNumeric := s.at() == r.label, r.roles[s.at()] == numeric
	switch {
	case s.words == 0 && (isNumeric || r.OmitsZeros(s.at())):
		return true
	case s.words == 0 && isLabel:
		return !r.areCodes(s)
	case s.words == 0:
		return !r.arePostcodes(s)
	case !isNumeric && areTruths(s.texts) && !slices.ContainsFunc(s.different, func(value float64) bool { return value != 0 && value != 1 }):
		return false
	}
	hasNotation := r.findNotation(s)
	switch {
	case s.words == 0:
		return true
	case r.settings.Tidy && isLabel:
		return isNumeric || len(s.different) > 2*fewNumbers && s.hasStrayWords()
	case r.settings.Tidy:
		return isNumeric || hasNotation || s.hasStrayWords()
	case !isNumeric && !hasNotation && (isLabel && s.numbers < 20*s.words || 4*s.numbers < s.words): // classes such as 0 and "other" are common
		return false
	case !r.isIndex(s):
		r.refuseWord(s)
	}
	return true
}

// firstStray returns the first of the cells that a column of numbers cannot read.
func (r *inference) firstStray(s *survey) (stray sighting) {
	for row := 0; row < r.tokens.Len() && stray.count == 0; row++ {
		if word := r.spell(row, s.at()); math.IsNaN(s.value(r.token(row, s.at()))) && !r.isMissing(s.at(), word) {
			stray = sighting{text: word, line: r.tokens.lines[row], count: s.words}
		}
	}
	return stray
}

func (r *inference) refuseWord(s *survey) {
	word, keep := r.firstStray(s), setting.Categorical.Column(s.Position)
	cause := "a word in a column of numbers"
	if s.Kind != Number {
		cause = "no " + s.Kind.String() + ", unlike the rest of its column"
	}
	err := r.fault(word.line, s.at(), word.text, diag.New("stray-word", "%s; correct it, or use %s or %s", cause, keep, setting.Ignore.Column(s.Position)))
	if r.Names == nil {
		err = diag.New(err.Code, "%w, or %v if the first row names the columns", err, setting.Header)
	}
	switch {
	case r.roles[s.at()] == inferred && len(s.different) <= fewNumbers && len(s.texts) <= fewNumbers:
		r.report(s, err, keep)
	case s.at() == r.label:
		r.report(s, err, noRemedy)
	default:
		r.refuse(s, "", err)
	}
	for _, word := range s.texts { // so that their rows are not reported again
		s.values[word.token.digits()] = 0
	}
}

func (r *inference) buildSchema(surveys []survey) (*Schema, error) {
	tidy := r.settings.Tidy
	schema := &Schema{Width: r.Width, Summaries: r.summaries, Tidy: tidy, FillMissing: tidy || r.settings.FillMissing}
	if r.label >= 0 {
		r.describeLabel(schema, &surveys[r.label])
	}
	columns := r.featureColumns()
	for _, at := range columns {
		r.screen(&surveys[at], len(columns) == 1)
	}
	r.refuseDuplicates(surveys)
	r.checkCells(surveys)
	for at := range surveys {
		if r.roles[at] != ignored && at != r.label {
			schema.Columns = append(schema.Columns, surveys[at].Column)
		} else if at != r.label && tidy {
			schema.Unused = append(schema.Unused, r.column(at))
		}
	}
	slices.SortFunc(r.dropped, func(a, b DroppedColumn) int { return a.Position - b.Position })
	r.problems.incurable = r.problems.incurable || len(schema.Columns) == 0
	if err := r.problems.err(); err != nil || len(schema.Columns) > 0 {
		return schema, err
	}
	message := "the table has no column left for features"
	for _, d := range r.dropped[:min(len(r.dropped), 12)] {
		message += fmt.Sprintf("; column %v was dropped (%s)", r.column(d.Position-1), d.Reason)
	}
	return nil, errors.New(message)
}

// checkCells finds the cells of the features that cannot be read, or must be filled.
func (r *inference) checkCells(surveys []survey) {
	var gaps []Column
	for _, at := range r.featureColumns() {
		s := &surveys[at]
		if !s.Kind.isWords() && s.fault != nil {
			remedy := setting.Ignore.Column(s.Position)
			if errors.Is(s.fault, cell.ErrAmbiguous) {
				remedy = setting.DecimalPoint
			}
			r.report(s, r.fault(s.unusable.line, at, s.unusable.text, diag.New("bad-number", "the value is %w", s.fault)), remedy)
		}
		if !s.Kind.isWords() && s.words > 0 {
			r.note(strayWord, at, r.firstStray(s))
		}
		if s.missing.count > 0 && (!r.settings.Tidy || !s.Kind.isWords()) {
			gaps = append(gaps, s.Column)
			r.note(filledCell, at, s.missing)
		}
	}
	if len(gaps) == 0 || r.settings.FillMissing || r.settings.Tidy {
		return
	}
	slices.SortStableFunc(gaps, func(a, b Column) int { return surveys[a.Position-1].missing.line - surveys[b.Position-1].missing.line })
	s, cause := &surveys[gaps[0].Position-1], error(errMissing)
	if s.Sentinel != 0 {
		cause = diag.New(errMissing.Code, "a mark for a missing value, unless %v keeps it; %v fills such cells", setting.Numeric.Column(s.Position), setting.FillMissing)
	}
	if len(gaps) > 1 {
		cause = fmt.Errorf("%w, here and in %s", cause, listSome(gaps[1:]))
	}
	r.problems.add(r.fault(s.missing.line, s.at(), s.missing.text, cause), setting.FillMissing)
}

// frame puts each token's value in its place.
func (r *inference) frame(surveys []survey) (*Frame, error) {
	f := &Frame{rows: r.tokens.rows, memory: r.tokens.memory, lines: r.tokens.lines}
	var zeros []int32 // the columns in which the text "0" is not the value 0
	for at := range surveys {
		s := &surveys[at]
		f.columns, f.words = append(f.columns, s.Column), append(f.words, convert(s.categories, func(c sighting) string { return c.text }))
		if s.value(0) != 0 {
			zeros = append(zeros, int32(s.Position))
		}
	}
	var row Row
	for i := range f.rows {
		tokens := f.row(i)
		row = row.emptied()
		for index, t := range tokens.including(zeros) {
			put(&row, index, surveys[index-1].value(tokenOf(t)))
		}
		f.rows[i] = f.memory.replace(f.rows[i], row)
	}
	r.tokens = Frame{}
	return f, cmp.Or(f.memory.err, makeRoomForRows(f.Len()))
}
