package cli

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// parseNumber reads a flag's finite number as C's atof does, but refuses what that would skip.
func parseNumber(token string) (float64, error) { return text.ParseFloat(strings.TrimSpace(token)) }

// parseWhole reads a whole number in any decimal form, such as 010, +3, 3.0 or 1e3.
func parseWhole(token string) (int64, error) {
	const exact = 1 << 53
	value, err := parseNumber(token)
	if err != nil || value != math.Trunc(value) || strings.ContainsAny(token, "xX") {
		return 0, errors.New("not a whole decimal number")
	}
	if math.Abs(value) > exact {
		return 0, errors.New("too large")
	}
	return int64(value), nil
}

// A decimal stands before pflag's own kinds of number, which read Go source, where 010 is 8 and 1_0 is 10.
type decimal struct{ pflag.Value }

func (d decimal) Set(token string) error {
	plain, err := plainNumbers(d.Type(), token)
	if err != nil {
		return err
	}
	return d.Value.Set(plain)
}

// plainNumbers respells the value of a flag of pflag's given type, if that is numeric.
func plainNumbers(kind, token string) (plain string, err error) {
	if element, isList := strings.CutSuffix(kind, "Slice"); isList {
		parts := strings.Split(token, ",")
		for i := 0; i < len(parts) && err == nil; i++ {
			parts[i], err = plainNumbers(element, parts[i])
		}
		return strings.Join(parts, ","), err
	}
	switch strings.TrimRight(kind, "0123456789") {
	case "int", "uint":
		value, err := parseWhole(token)
		return strconv.FormatInt(value, 10), err
	case "float":
		value, err := parseNumber(token)
		return strconv.FormatFloat(value, 'g', -1, 64), err
	}
	return token, nil
}

// A positive is a flag's number that must be above zero.
type positive float64

func (p *positive) Set(token string) error {
	value, err := parseNumber(token)
	*p = positive(value)
	if err == nil && value <= 0 {
		return errors.New("must be above 0")
	}
	return err
}

func (p *positive) String() string { return strconv.FormatFloat(float64(*p), 'g', -1, 64) }
func (p *positive) Type() string   { return "number" }

// An unlimited number also takes infinity, as for the hard margin.
type unlimited struct{ *positive }

func (c unlimited) Set(token string) error {
	if value, _ := strconv.ParseFloat(strings.TrimSpace(token), 64); math.IsInf(value, 1) {
		*c.positive = positive(value)
		return nil
	}
	return c.positive.Set(token)
}
