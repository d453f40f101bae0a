package table

import (
	"math"
	"slices"
)

// isAxis reports whether the numbers of the top row are the points of an axis, such as
// wavelengths. They must rise or fall throughout, and differ from the rows below in more than that.
func (t *Table) isAxis(top []string, below [][]string, wordsOverNumbers, newWords int) bool {
	const (
		fewestRows   = 3
		fewestPoints = 3  // beside a word
		manyPoints   = 5  // are seldom evenly spaced by chance
		manyRows     = 10 // show that even spacing is not the rule
	)
	var columns []int
	for c, cell := range top {
		if t.IsNumber(cell) {
			columns = append(columns, c)
		}
	}
	points := t.numbersAt(top, columns)
	if len(below) < fewestRows || len(points) < fewestPoints || !isMonotonic(points) {
		return false
	}
	var rows [][]float64
	for _, cells := range below {
		if row := t.numbersAt(cells, columns); !slices.Equal(cells, top) {
			rows = append(rows, row)
		}
	}
	far := isFar(points, rows)
	even := len(points) >= manyPoints && isEven(points) && !slices.ContainsFunc(rows, isEven)
	switch {
	case wordsOverNumbers > 0:
		return far || even
	case newWords > 0:
		return far && (len(points) >= manyPoints || isEven(points)) || even && len(rows) > manyRows
	}
	return far && (even || len(points) >= 2*manyPoints && !slices.ContainsFunc(rows, isMonotonic))
}

// numbersAt gives NaN for a cell that is no number.
func (t *Table) numbersAt(cells []string, columns []int) []float64 {
	numbers := make([]float64, len(columns))
	for i, c := range columns {
		numbers[i] = math.NaN()
		if c >= len(cells) {
			continue
		}
		if value, err := t.Number(cells[c]); err == nil {
			numbers[i] = value
		}
	}
	return numbers
}

func isMonotonic(points []float64) bool {
	rises, falls := true, true
	for i := 1; i < len(points); i++ {
		rises, falls = rises && points[i] > points[i-1], falls && points[i] < points[i-1]
	}
	return rises || falls
}

func isEven(points []float64) bool {
	const slack = 0.05 // for steps that were rounded
	step := points[1] - points[0]
	for i := 2; i < len(points); i++ {
		if math.Abs(points[i]-points[i-1]-step) > slack*math.Abs(step) {
			return false
		}
	}
	return isMonotonic(points)
}

// isFar reports whether nearly every point lies further outside its column's range than that range is long.
func isFar(points []float64, rows [][]float64) bool {
	far := 0
	for i, point := range points {
		low, high := math.Inf(1), math.Inf(-1)
		for _, row := range rows {
			if !math.IsNaN(row[i]) {
				low, high = min(low, row[i]), max(high, row[i])
			}
		}
		if span := high - low; span >= 0 && (point > high+span || point < low-span) {
			far++
		}
	}
	return 10*far >= 9*len(points)
}
