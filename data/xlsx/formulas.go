package xlsx

import (
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Libraries that write workbooks do not calculate. openpyxl and excelize save a formula without a result, and XlsxWriter
// saves 0 and asks for a calculation on loading. Such cells are listed for the reader to refuse: excelize's own
// calculation takes a failure in another cell for an empty one.

// A formulaCell is a formula that may never have been calculated.
type formulaCell struct {
	row    int
	isZero bool
	isSum  bool // of other cells in its column
}

// noteFormula reports whether a cell is a formula with no result saved.
func (s *sheet) noteFormula(column, row int, place, stored string) (bool, error) {
	if stored != "" && (!s.calculatesOnLoad || s.hasResults[column]) {
		return false, nil
	}
	formula, err := s.GetCellFormula(s.name, place)
	if formula == "" || err != nil {
		return false, err
	}
	if stored != "" && stored != "0" {
		s.hasResults[column] = true
		return false, nil
	}
	kind, err := s.GetCellType(s.name, place)
	if stored == "" && kind == excelize.CellTypeFormula && !s.omitsResults { // the result is an empty text
		return false, err
	}
	s.formulas[column] = append(s.formulas[column], formulaCell{row, stored == "0", sumsColumn(formula, place)})
	return stored == "", err
}

var sumOfRange = regexp.MustCompile(`^=?(?:SUM\(|SUBTOTAL\(\d+, ?)(?:([A-Z]+)\d+:([A-Z]+)\d+|\w*\[[^\]@]+\])\)$`)

func sumsColumn(formula, place string) bool {
	found, column := sumOfRange.FindStringSubmatch(strings.ReplaceAll(formula, "$", "")), strings.TrimRight(place, "0123456789")
	return found != nil && (found[1] == column && found[2] == column || found[1] == "" && strings.Contains(formula, "SUBTOTAL"))
}

// uncalculated returns, by column from 0, the rows whose formulas have no result. Rows of totals need none, and are returned apart.
func (s *sheet) uncalculated() (rows map[int][]int, totals map[int]bool) {
	rows, totals = map[int][]int{}, map[int]bool{}
	for _, cells := range s.formulas {
		for _, c := range cells {
			if c.isSum {
				totals[c.row] = true
			}
		}
	}
	for column, cells := range s.formulas {
		for _, c := range cells {
			if !totals[c.row] && (!c.isZero || !s.hasResults[column]) {
				rows[column-1] = append(rows[column-1], c.row)
			}
		}
	}
	return rows, totals
}
