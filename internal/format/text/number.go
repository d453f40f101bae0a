package text

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// The faults of a number. Each reads well after "the value is".
var (
	ErrNotNumber = errors.New("not a number")
	ErrNotFinite = errors.New("not finite")
	ErrTooLarge  = errors.New("too large for a float64")
)

// ParseFloat reads a finite number in any form that C's strtod takes.
func ParseFloat(token string) (float64, error) {
	if strings.Contains(token, "_") {
		return 0, ErrNotNumber
	}
	token = strings.ReplaceAll(token, "−", "-")
	if strings.ContainsAny(token, "xX") && !strings.ContainsAny(token, "pP") {
		token += "p0" // Go requires the exponent of a hexadecimal number
	}
	value, err := strconv.ParseFloat(token, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, ErrTooLarge
	case err != nil && !strings.EqualFold(token, "-nan"):
		return 0, ErrNotNumber
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		return 0, ErrNotFinite
	}
	return value, nil
}

var powersOfTen = [16]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// ScanDecimal reads a plain decimal of up to 15 digits at text[at], and returns
// where it ends. The digits and the power of ten are then exact, so one division
// rounds correctly (Clinger, 1990). Other forms need ParseFloat.
func ScanDecimal(text []byte, at int) (value float64, end int, ok bool) {
	sign := 1.0
	if at < len(text) && text[at] == '-' {
		sign = -1
		at++
	} else if at < len(text) && text[at] == '+' {
		at++
	}
	var digits int64
	end = at
	for ; end < len(text) && text[end]-'0' <= 9; end++ {
		digits = 10*digits + int64(text[end]-'0')
	}
	count, decimals := end-at, 0
	if end < len(text) && text[end] == '.' {
		for end++; end < len(text) && text[end]-'0' <= 9; end++ {
			digits = 10*digits + int64(text[end]-'0')
			decimals++
		}
		count += decimals
	}
	return sign * float64(digits) / powersOfTen[decimals&15], end, count > 0 && count < len(powersOfTen)
}

// AppendFloat writes the shortest digits that read back as value. A whole number
// below 10¹⁵ gets no exponent, so that C's %d can read it.
func AppendFloat(text []byte, value float64) []byte {
	size := math.Abs(value)
	if size < 1e15 && value == math.Trunc(value) {
		return strconv.AppendInt(text, int64(value), 10)
	}
	// Most data was once a short decimal. If these digits read back as value, they are its shortest.
	const scale = 1e8
	digits := int64(size*scale + 0.5)
	if !(size >= 1e-4 && size < 1e6) || float64(digits)/scale != size {
		return strconv.AppendFloat(text, value, 'g', -1, 64)
	}
	if value < 0 {
		text = append(text, '-')
	}
	text = append(strconv.AppendInt(text, digits/scale, 10), '.')
	for fraction := digits % scale; fraction > 0; fraction %= scale {
		fraction *= 10
		text = append(text, byte('0'+fraction/scale))
	}
	return text
}
