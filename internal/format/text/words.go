package text

import (
	"strconv"
	"strings"
	"unicode"
)

// SplitQuoted returns the words of a line before any comment. A text in Go's double quotes is one word, and keeps them.
func SplitQuoted(line string) (words []string) {
	for line = strings.TrimSpace(line); line != "" && line[0] != '#'; line = strings.TrimSpace(line) {
		word, err := strconv.QuotedPrefix(line)
		if err != nil {
			word = line
			if end := strings.IndexFunc(line, unicode.IsSpace); end >= 0 {
				word = line[:end]
			}
		}
		words, line = append(words, word), line[len(word):]
	}
	return words
}
