package data

import (
	"slices"
	"strings"
	"unicode"
)

// labelNames are what people call a label column, the plainest first.
var labelNames = []string{"label", "target", "class", "class label", "target class", "target variable", "labels", "classes", "outcome", "response", "y"}

// NamesALabel reports whether a column's name plainly says that it is the one to predict.
func NamesALabel(name string) bool { return labelRank(name) >= 0 }

func labelRank(name string) int { return slices.Index(labelNames, strings.Join(words(name), " ")) }

// words splits a name such as "CustomerID" or "row_no", and lowers its case.
func words(name string) []string {
	var spaced strings.Builder
	last := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		last = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
