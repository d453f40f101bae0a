package arff

import (
	"fmt"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// separators are all alike to Weka, and a run of them counts as one.
const separators = ", \t\v\f\u00a0\x1a"

const (
	mostValues = 1 << 20          // in a row, or in a nominal attribute's list
	mostTokens = 2*mostValues + 5 // of a sparse row with a weight
)

var errTooManyValues = fmt.Errorf("the line has more than the limit of %d values", mostValues)

type token struct {
	text   string
	quoted bool
}

func (t token) is(mark string) bool { return !t.quoted && t.text == mark }

// tokenize appends a line's words, quoted strings and braces, up to any comment.
func tokenize(tokens []token, line string) ([]token, error) {
	for {
		line = strings.TrimLeft(line, separators)
		if line == "" || line[0] == '%' {
			return tokens, nil
		}
		if len(tokens) == mostTokens {
			return nil, errTooManyValues
		}
		end := 1
		switch line[0] {
		case '\'', '"':
			value, rest, closed := unquote(line)
			if !closed {
				return nil, fmt.Errorf("%s: the quote is never closed", text.Quote(line))
			}
			tokens, line = append(tokens, token{value, true}), rest
			continue
		case '{', '}':
		default:
			end = strings.IndexAny(line, separators+"{}%")
			if end < 0 {
				end = len(line)
			}
		}
		tokens, line = append(tokens, token{text: line[:end]}), line[end:]
	}
}

// unquote cuts off the quoted string that line begins with, and resolves its escapes.
func unquote(line string) (value, rest string, closed bool) {
	var b strings.Builder
	for i := 1; i < len(line); i++ {
		c := line[i]
		if c == line[0] {
			return b.String(), line[i+1:], true
		}
		if c == '\\' && i+1 < len(line) {
			i++
			c = line[i]
			if at := strings.IndexByte("nrt", c); at >= 0 {
				c = "\n\r\t"[at]
			}
		}
		b.WriteByte(c)
	}
	return "", "", false
}
