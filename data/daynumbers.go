package data

import (
	"cmp"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/setting"
)

// excelEpoch is Excel's number for 1970-01-01.
const excelEpoch = 25569

// holdsDayNumbers reports whether a column is a spreadsheet's dates that have lost their format.
func (r *inference) holdsDayNumbers(s *survey) bool {
	const earliest, latest = 18264, 73051 // 1950 and 2100
	name := table.Words(s.Name)
	isNamed := hasAny(name, "date", "datetime", "timestamp") && !hasAny(name, "to") // as in "sales to date"
	return isNamed && s.at() != r.label && r.roles[s.at()] == inferred && s.words+len(s.written)+s.extent.seen.count == 0 &&
		s.extent.Min >= earliest && s.extent.Max <= latest
}

func (r *inference) readDayNumbers(s *survey) {
	r.tellOf(s, diag.New("notation", "column %v holds the like of %g, which is read as a spreadsheet's number for a date; %s keeps it as a number",
		s.Column, s.extent.Min, setting.Numeric.Column(s.Position)))
	s.Kind, s.areDayNumbers = Time, true
	s.Dates, s.Century = cmp.Or(r.settings.Dates, cell.Unsettled), cell.POSIXCentury
	s.extent.Min, s.extent.Max = s.extent.Min-excelEpoch, s.extent.Max-excelEpoch
	r.finishNumbers(s)
}
