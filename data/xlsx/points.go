package xlsx

import (
	"regexp"
	"sync"
)

var ambiguous = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`) })

// markPoint keeps a stored 1.234 apart from the text 1.234, which is in thousands where
// text has decimal commas. The number gets one more digit, so that it has only one reading.
func markPoint(c cell) string {
	if c.isNumber && ambiguous().MatchString(c.text) {
		return c.text + "0"
	}
	return c.text
}

func hasCommaInNumber(lines []byte) bool {
	isDigit := func(c byte) bool { return c >= '0' && c <= '9' }
	for i := 1; i < len(lines)-1; i++ {
		if lines[i] == ',' && isDigit(lines[i-1]) && isDigit(lines[i+1]) {
			return true
		}
	}
	return false
}
