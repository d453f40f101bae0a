package growth

import (
	"fmt"
	"testing"

	"github.com/alfpgm/alsvm/data"
)

func denseARFF(rows, columns int, name string) string {
	return numbered(columns, "", "@attribute "+name+"%d numeric\n") + "@data\n" + joined(rows, "\n", func(row int) string {
		return joined(columns, ",", func(column int) string { return number(row, column) })
	})
}

// textARFF has an attribute of the given type, with so many different values.
func textARFF(kind string, rows, different int) string {
	return "@attribute k " + kind + "\n@attribute y numeric\n@data\n" + joined(rows, "\n", func(row int) string { return fmt.Sprintf("v%d,%d", 1+row%different, row%2) })
}

func BenchmarkGrowthARFF(b *testing.B) {
	measure(b, data.ReadSettings{FillMissing: true}.Read,
		direction{"rows", 2000, func(n int) string { return denseARFF(n, 10, "a") }},
		direction{"columns", 1000, func(n int) string { return denseARFF(20, n, "a") }},
		direction{"categories", 200, func(n int) string { return textARFF("string", 50*n, n) }},
		direction{"nominal-values", 20000, func(n int) string { return textARFF("{"+numbered(n, ",", "v%d")+"}", 100, 5) }},
		direction{"name-length", 10000, func(n int) string { return denseARFF(20, 10, longName(n)) }},
		direction{"sparse-rows-and-columns", 2000, func(n int) string {
			return numbered(n, "", "@attribute a%d numeric\n") + "@data\n" + joined(n, "\n", func(row int) string {
				return "{" + joined(10, ",", func(i int) string { return fmt.Sprint(i*n/10+row%(n/10), " ", number(row, i)) }) + "}"
			})
		}},
	)
}
