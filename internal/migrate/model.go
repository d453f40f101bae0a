package migrate

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/cell"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// ModelLine returns the lines of the present format that stand for one header line of a model in a saved format.
//
// Formats 1 and 2 give a column's categories and means on its own line, and format 2 any notation on
// the next. They have no indicators for missing cells, no parts of dates, and no edges in their scaling.
func ModelLine(saved int, line string) ([]string, error) {
	if saved != 1 && saved != 2 {
		return []string{line}, nil
	}
	words := text.SplitQuoted(line)
	switch key := words[0]; {
	case key == "table_columns":
		return []string{line, "lenient"}, nil
	case key == "label_column" && len(words) > 1:
		return []string{line, block("cells", words[1], map[string]any{})}, nil
	case key == "column" && len(words) > 2:
		return column(words[1], words[2], words[3:])
	case key == "notation":
		return notation(words[1:])
	}
	return []string{line}, nil
}

func block(key, place string, fields map[string]any) string {
	content, _ := json.Marshal(fields) // they are texts and finite numbers
	return fmt.Sprintf("%s %s %s", key, place, content)
}

// column takes a mean, or else pairs of a category and what a missing cell gives its indicator.
func column(position, name string, words []string) ([]string, error) {
	var categories []string
	var means []float64
	for _, word := range words {
		if category, err := strconv.Unquote(word); err == nil && strings.HasPrefix(word, `"`) {
			categories = append(categories, strings.TrimPrefix(category, "0000-01-01 ")) // the date that ARFF's times of day had
			continue
		}
		mean, err := text.ParseFloat(word)
		if err != nil {
			return nil, fmt.Errorf("a value is %w", err)
		}
		means = append(means, mean)
	}
	if len(means) != max(len(categories), 1) {
		return nil, fmt.Errorf("column %s needs %d finite means", name, max(len(categories), 1))
	}
	cells, step := map[string]any{}, block("step", position+" number", map[string]any{"fill": means[0]})
	if categories != nil {
		cells, step = map[string]any{"kind": "category", "categories": categories}, block("step", position+" category", map[string]any{"count": len(means), "shares": means})
	}
	return []string{"column " + position + " " + name, block("cells", position, cells), step}, nil
}

func notation(words []string) ([]string, error) {
	if len(words) == 2 && words[1] == "accounting" {
		return []string{block("cells", words[0], map[string]any{"accounting": true})}, nil
	}
	if len(words) == 3 {
		switch value, err := strconv.Unquote(words[2]); {
		case err == nil && words[1] == "unit":
			return []string{block("cells", words[0], map[string]any{"unit": value})}, nil
		case err == nil && words[1] == "dates":
			return []string{block("cells", words[0], map[string]any{"kind": "time", "dates": value, "century": cell.POSIXCentury})}, nil
		}
	}
	return nil, errors.New("the notation must be dates, unit or accounting")
}
