package cell

import (
	"strings"
	"unicode"
)

// Ones is the unit of a column of counts, some of which are written like 1.2k.
const Ones = "1"

type unit struct {
	quantity string
	size     float64
}

// units are those that can be converted. Other words may be units too, but only a whole column can show that.
var units = func() map[string]unit {
	all := map[string]unit{}
	for quantity, sizes := range map[string]map[string]float64{
		"count":  {Ones: 1, "k K": 1e3, "M": 1e6, "bn": 1e9},
		"mass":   {"mg": 1e-3, "g gram grams": 1, "kg kgs": 1e3, "lb lbs": 453.59237, "oz": 28.349523125},
		"length": {"mm": 1, "cm": 10, "m": 1e3, "km kms": 1e6, "in inch inches": 25.4, "ft feet": 304.8, "mi mile miles": 1609344},
		"volume": {"ml cc": 1, "cl": 10, "l": 1e3},
		"time":   {"ms": 1e-3, "s sec secs second seconds": 1, "min mins minute minutes": 60, "h hr hrs hour hours": 3600, "day days": 86400, "week weeks": 604800},
		"age":    {"month months": 1, "yr yrs year years": 12},
		"speed":  {"km/h kph": 1, "mph": 1.609344, "m/s": 3.6},
		"rate":   {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9},
		"°c":     {"°c": 1},
		"°f":     {"°f": 1},
	} {
		for names, size := range sizes {
			for name := range strings.FieldsSeq(names) {
				all[name] = unit{quantity, size}
			}
		}
	}
	return all
}()

// find minds the case of a single letter, since 5G and 5M are not grams and metres.
func find(name string) (unit, bool) {
	if len(name) > 1 {
		name = strings.ToLower(name)
	}
	u, known := units[name]
	return u, known
}

// IsUnit reports whether a word is a well-known unit.
func IsUnit(name string) bool {
	_, known := find(name)
	return known
}

// Factor returns how many of the second unit make one of the first, if they measure the same thing.
func Factor(from, to string) (float64, bool) {
	if from == to {
		return 1, true
	}
	a, known := find(from)
	b, _ := find(to)
	return a.size / b.size, known && a.quantity == b.quantity
}

// CutUnit splits the like of "80 kg". One letter or an ordinal's ending straight after
// the digits, as in 3A and 2nd, makes a code unless it is a well-known unit.
func CutUnit(cell string) (number, name string, ok bool) {
	end := strings.IndexFunc(cell, func(r rune) bool { return unicode.IsLetter(r) || r == '°' })
	if end <= 0 {
		return "", "", false
	}
	number, name = strings.TrimSpace(cell[:end]), cell[end:]
	if strings.ContainsAny(strings.TrimRight(name, "23"), " 0123456789") {
		return "", "", false
	}
	if len(number) == end && !IsUnit(name) {
		switch strings.ToLower(name) {
		case "st", "nd", "rd", "th", "am", "pm":
			return "", "", false
		}
		return number, name, len(name) > 1 && !isDigit(name[len(name)-1]) || name == "m2" || name == "m3"
	}
	return number, name, !strings.EqualFold(name, "am") && !strings.EqualFold(name, "pm")
}

// IsDash reports whether a cell is the dash that accountants write for zero.
func IsDash(cell string) bool {
	cell = strings.Trim(cell, currencies+" ")
	return cell == "-" || cell == "–" || cell == "—"
}

// CutBrackets returns what is inside the brackets that accountants put round a negative amount.
func CutBrackets(cell string) (amount string, ok bool) {
	amount, opens := strings.CutPrefix(strings.Trim(cell, currencies+" "), "(")
	amount, closes := strings.CutSuffix(amount, ")")
	return amount, opens && closes && !strings.Contains(amount, "-")
}
