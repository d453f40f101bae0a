package data

import (
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/table"
)

// labelNames are what people call a label column, the plainest first.
var labelNames = []string{"label", "target", "class", "class label", "target class", "target variable", "labels", "classes", "outcome", "response", "y"}

// NamesALabel reports whether a column's name plainly says that it is the one to predict.
func NamesALabel(name string) bool { return labelRank(name) >= 0 }

func labelRank(name string) int {
	return slices.Index(labelNames, strings.Join(table.Words(name), " "))
}

// namesAnIdentifier recognises the like of "CustomerID", "id_number", "row" and pandas' "Unnamed: 0".
func namesAnIdentifier(name string) bool {
	parts := table.Words(name)
	switch strings.Join(parts, "") {
	case "index", "idx", "row", "rownumber", "rownum", "rowno", "rowid", "rownames", "rowname", "unnamed0", "no", "sno", "slno", "srno", "serialno", "serialnumber", "obs":
		return true
	}
	return hasAny(parts, "id", "uid", "identifier")
}

// namesASerial recognises names that identifiers often have, but counts do too.
func namesASerial(name string) bool {
	parts := table.Words(name)
	return len(parts) > 0 && hasAny(parts[len(parts)-1:], "number", "num", "no", "nr", "code", "key", "record", "case", "sample")
}

// namesAQuantity recognises what is often measured at each step of a range, and so looks like row numbers.
func namesAQuantity(name string) bool {
	return hasAny(table.Words(name), "age", "year", "years", "month", "months", "week", "weeks", "day", "days", "hour", "hours", "minutes", "seconds", "time",
		"temperature", "temp", "dose", "size", "length", "height", "weight", "depth", "distance", "area", "speed", "price", "income", "amount", "score", "rank")
}

// namesAPersonOrPlace recognises the like of "FullName" and "billing address".
func namesAPersonOrPlace(name string) bool {
	parts := table.Words(name)
	return len(parts) > 0 && hasAny(parts[len(parts)-1:], "name", "fullname", "surname", "author", "authors", "address", "addr", "street")
}

func namesATotal(cell string) bool {
	return slices.Contains([]string{"total", "totals", "grand total", "sum", "gesamt", "summe"}, strings.Join(table.Words(cell), " "))
}

func hasAny(parts []string, wanted ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(wanted, part) })
}
