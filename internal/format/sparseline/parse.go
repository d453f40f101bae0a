// Package sparseline reads and writes lines of the form
// "number… index:value…", which LIBSVM's data and model files share.
package sparseline

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A Format says what comes before the features of a line.
type Format struct {
	Leading int    // how many plain numbers
	Name    string // what one of them is called in an error
}

// A Block holds consecutive records.
type Block struct {
	Leading []float64 // Format.Leading for each record
	Lines   []int     // each record's line number

	// These help to tell whether a file was cut short.
	Unended    bool // the last record has no line end
	LastSpaced bool // the last record ends in a space
	AnySpaced  bool

	ends    []int
	indices []int32
	values  []float64
	lines   int // blank ones included
}

// Features returns those of record i, by rising index.
func (b *Block) Features(i int) (indices []int32, values []float64) {
	from, to := 0, b.ends[i]
	if i > 0 {
		from = b.ends[i-1]
	}
	return b.indices[from:to:to], b.values[from:to:to]
}

// parse reads whole lines, and numbers them from 1.
func (f Format) parse(lines []byte, room *slab) (*Block, *text.Error) {
	records := bytes.Count(bytes.TrimSuffix(lines, []byte{'\n'}), []byte{'\n'}) + 1
	b := &Block{Lines: make([]int, 0, records), ends: make([]int, 0, records)}
	b.indices, b.values = room.take(bytes.Count(lines, []byte{':'}))
	b.Leading = make([]float64, 0, int(min(int64(records)*int64(f.Leading), int64(len(lines)/2+1))))
	for len(lines) > 0 {
		if rest, ok := f.parsePlainLine(b, lines); ok {
			lines = rest
			continue
		}
		line, rest := text.CutLine(lines)
		unended, records := len(line) == len(lines), len(b.ends)
		lines = rest
		b.lines++
		if token, cause := f.parseLine(b, line); cause != "" {
			return nil, &text.Error{Line: b.lines, Token: token, Cause: cause}
		}
		if len(b.ends) > records {
			b.Unended, b.LastSpaced = unended, line[len(line)-1] == ' '
			b.AnySpaced = b.AnySpaced || b.LastSpaced
		}
	}
	return b, nil
}

func (f Format) parseLine(b *Block, line []byte) (token, cause string) {
	line, _, _ = bytes.Cut(line, []byte{'#'})
	if len(bytes.TrimLeftFunc(line, isBlank)) == 0 {
		return "", ""
	}
	for wanted := len(b.Leading) + f.Leading; ; {
		b.Leading, line = AppendPlainNumbers(b.Leading, line, wanted)
		if len(b.Leading) == wanted {
			break
		}
		token, line = nextToken(line)
		value, err := text.ParseFloat(token)
		if err != nil {
			return token, f.leadingFault(token, err)
		}
		b.Leading = append(b.Leading, value)
	}
	first := len(b.indices)
	for line, _ = b.scanPlainPairs(line); len(line) > 0; line, _ = b.scanPlainPairs(line) {
		token, line = nextPair(line)
		if token != "" && !strings.HasPrefix(token, "qid:") {
			cause = b.parsePair(token)
			if cause != "" {
				return token, cause
			}
		}
	}
	if repeated := sortPairs(b.indices[first:], b.values[first:]); repeated >= 0 {
		at := first + repeated
		return fmt.Sprintf("%d:%g", b.indices[at], b.values[at]), fmt.Sprintf("index %d is repeated", b.indices[at])
	}
	b.ends, b.Lines = append(b.ends, len(b.indices)), append(b.Lines, b.lines)
	return "", ""
}

func (f Format) leadingFault(token string, err error) string {
	switch {
	case token == "" || strings.Contains(token, ":"):
		return fmt.Sprintf("a %s is missing before the features", f.Name)
	case strings.ContainsAny(token, ",;"):
		return fmt.Sprintf("the %s is %v (LIBSVM format has no lists of labels, and no decimal commas)", f.Name, err)
	}
	return fmt.Sprintf("the %s is %v", f.Name, err)
}

// isBlank takes in the byte-order mark, which joined files have inside them,
// and the end-of-file mark of DOS.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == 0x1a }

func nextToken(line []byte) (token string, rest []byte) {
	line = bytes.TrimLeftFunc(line, isBlank)
	end := bytes.IndexFunc(line, isBlank)
	if end < 0 {
		end = len(line)
	}
	return string(line[:end]), line[end:]
}

// nextPair allows blanks after the colon, as LIBSVM does.
func nextPair(line []byte) (token string, rest []byte) {
	token, rest = nextToken(line)
	if strings.HasSuffix(token, ":") {
		if value, after := nextToken(rest); !strings.Contains(value, ":") {
			return token + value, after
		}
	}
	return token, rest
}

func (b *Block) parsePair(token string) (cause string) {
	indexText, valueText, found := strings.Cut(token, ":")
	if !found {
		return "no colon: a feature is written index:value"
	}
	index, err := strconv.ParseInt(indexText, 10, 32)
	if err != nil || index < 0 {
		return fmt.Sprintf("the index is not a whole number from 0 to %d", math.MaxInt32)
	}
	if valueText == "" {
		return "the value is missing"
	}
	value, err := text.ParseFloat(valueText)
	if err != nil {
		return fmt.Sprintf("the value is %v", err)
	}
	b.indices, b.values = append(b.indices, int32(index)), append(b.values, value)
	return ""
}

// sortPairs orders a row by index. It returns the position of a repeat, or −1.
func sortPairs(indices []int32, values []float64) int {
	if !slices.IsSorted(indices) {
		type pair struct {
			index int32
			value float64
		}
		pairs := make([]pair, len(indices))
		for i := range pairs {
			pairs[i] = pair{indices[i], values[i]}
		}
		slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.index, b.index) })
		for i, p := range pairs {
			indices[i], values[i] = p.index, p.value
		}
	}
	for i := 1; i < len(indices); i++ {
		if indices[i] == indices[i-1] {
			return i
		}
	}
	return -1
}
