package arff

import (
	"fmt"
	"strings"
	"time"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// isoPattern is that of a date attribute which names none.
const isoPattern = "yyyy-MM-dd'T'HH:mm:ss"

// mostPatternBytes bounds the work for each date.
const mostPatternBytes = 100

// A dateFormat reads dates by a pattern of Java's SimpleDateFormat.
type dateFormat struct {
	pattern string
	layout  string // the same for package time
	output  string
}

func newDateFormat(pattern string) (dateFormat, error) {
	f := dateFormat{pattern: pattern, output: time.DateOnly}
	if len(pattern) > mostPatternBytes {
		return f, fmt.Errorf("the date format is longer than the limit of %d bytes", mostPatternBytes)
	}
	var layout strings.Builder
	quoted, hasDate := false, false
	for rest := pattern; rest != ""; {
		run := rest[:1]
		switch c := run[0]; {
		case c == '\'':
			quoted = !quoted
		case c >= '0' && c <= '9': // package time would take it for a field
			return f, fmt.Errorf("the date format %s is not supported: it holds a digit", text.Quote(pattern))
		case quoted || c|0x20 < 'a' || c|0x20 > 'z':
			layout.WriteString(run)
		default:
			run = rest[:len(rest)-len(strings.TrimLeft(rest, run))]
			field := layoutField(run)
			if field == "" {
				return f, fmt.Errorf("the date format %s is not supported: it holds %s", text.Quote(pattern), text.Quote(run))
			}
			if strings.ContainsAny(run, "Hhms") {
				f.output = time.DateTime + ".999"
			}
			hasDate = hasDate || strings.ContainsAny(run, "yMd")
			layout.WriteString(field)
		}
		rest = rest[len(run):]
	}
	if !hasDate {
		f.output = time.TimeOnly + ".999"
	}
	f.layout = layout.String()
	return f, nil
}

// layoutField translates a run of one letter. Like Java, it takes numbers without their leading zero.
func layoutField(run string) string {
	switch run {
	case "y", "yyy", "yyyy":
		return "2006"
	case "yy":
		return "06"
	case "M", "MM":
		return "1"
	case "MMM":
		return "Jan"
	case "MMMM":
		return "January"
	case "d", "dd":
		return "2"
	case "E", "EE", "EEE":
		return "Mon"
	case "EEEE":
		return "Monday"
	case "H", "HH":
		return "15"
	case "h", "hh":
		return "3"
	case "m", "mm":
		return "4"
	case "s", "ss":
		return "5"
	case "SSS":
		return "000"
	case "a":
		return "PM"
	case "Z", "XX":
		return "Z0700"
	case "X":
		return "Z07"
	case "XXX":
		return "Z07:00"
	}
	return ""
}

func (f dateFormat) toISO(value string) (string, bool) {
	t, err := time.Parse(f.layout, value)
	return t.UTC().Format(f.output), err == nil
}

// epoch is the date that Weka stores as 0.
func (f dateFormat) epoch() string { return time.Unix(0, 0).UTC().Format(f.output) }
