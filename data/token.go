package data

import (
	"math"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A token is a cell whose column's kind is not yet known. It takes the eight bytes that the cell's value
// will, and keeps the spelling. It is a float64, or else a NaN whose payload is a short decimal or a word.
type token uint64

const (
	boxed        token = 0x7ff8 << 48
	decimalBit   token = 1 << 50 // otherwise the payload is a word's place in its column's lexicon
	commaBit     token = 1 << 49
	minusBit     token = 1 << 48
	digitsBits         = 44 // above which are four for the number of decimals
	mostInDigits       = 13
)

func tokenOf(value float64) token { return token(math.Float64bits(value)) }

func (t token) stored() float64 { return math.Float64frombits(uint64(t)) }

func wordToken(place int) token { return boxed | token(place) }

func (t token) isWord() bool { return t&(boxed|decimalBit) == boxed }

func (t token) isDecimal() bool { return t&(boxed|decimalBit) == boxed|decimalBit }

func (t token) digits() int64 { return int64(t & (1<<digitsBits - 1)) }

func (t token) decimals() int { return int(t >> digitsBits & 15) }

// mark returns the point or comma of a short decimal.
func (t token) mark() byte {
	if t&commaBit != 0 {
		return ','
	}
	return '.'
}

// isAmbiguous holds for the like of 1,234 and 1.234.
func (t token) isAmbiguous() bool {
	return t.isDecimal() && t.decimals() == 3 && t.digits() >= 1000 && t.digits() < 1e6
}

// number returns the value of a token that is no word.
func (t token) number(decimalMark byte) float64 {
	if !t.isDecimal() {
		return t.stored()
	}
	value := float64(t.digits())
	if t.mark() == decimalMark || !t.isAmbiguous() {
		value /= math.Pow10(t.decimals())
	}
	if t&minusBit != 0 {
		return -value
	}
	return value
}

// spelling returns the cell's text. Of a long decimal, it is the shortest with the same value.
func (t token) spelling(words []string) string {
	switch {
	case t.isWord():
		return words[t.digits()]
	case t.isDecimal():
		return strings.Replace(strconv.FormatFloat(t.number(t.mark()), 'f', t.decimals(), 64), ".", string(t.mark()), 1)
	}
	return string(text.AppendFloat(nil, t.stored()))
}

// scan returns the token of plain digits. A cell that might be a code, such as 007, 1E5 or twenty digits, is left to be a word.
func scan(cell string) (t token, ok bool) {
	digits, isNegative := strings.CutPrefix(cell, "-")
	if digits == "" || digits[0] == '0' && (len(digits) > 1 && digits[1]-'0' <= 9 || cell == "-0") {
		return 0, false
	}
	mark := 0
	for i := range len(digits) {
		switch b := digits[i]; {
		case b-'0' <= 9:
			t = 10*t + token(b-'0')
		case (b == '.' || b == ',') && mark == 0 && i > 0 && i < len(digits)-1:
			mark = i
		case b|0x20 == 'e' && mark > 0:
			return scanLong(cell)
		default:
			return 0, false
		}
	}
	switch {
	case mark == 0 && isNegative:
		return tokenOf(-float64(t)), len(digits) <= 15
	case mark == 0:
		return tokenOf(float64(t)), len(digits) <= 15
	case len(digits)-1 > mostInDigits:
		return scanLong(cell)
	}
	t |= boxed | decimalBit | token(len(digits)-1-mark)<<digitsBits
	if digits[mark] == ',' {
		t |= commaBit
	}
	if isNegative {
		t |= minusBit
	}
	return t, true
}

func scanLong(cell string) (token, bool) {
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return tokenOf(value), err == nil
}
