package mps

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	nameToken
	numberToken
	plus
	minus
	atMost
	atLeast
	equals
	arrow // of an indicator constraint
	colon
	times
	power
	divide
	openBracket
	closeBracket
)

// A token is a name, a number or an operator of an LP file.
type token struct {
	kind         tokenKind
	text         string
	line, offset int
}

func (t token) isSign() bool       { return t.kind == plus || t.kind == minus }
func (t token) isComparison() bool { return t.kind == atMost || t.kind == atLeast || t.kind == equals }
func (t token) is(word string) bool {
	return t.kind == nameToken && strings.EqualFold(t.text, word)
}

// touches reports whether another token follows without a space.
func (t token) touches(next token) bool {
	return next.kind != endOfFile && next.line == t.line && next.offset == t.offset+len(t.text)
}

// operators has the longer spellings first. The last four come from word processors.
var operators = []struct {
	text string
	kind tokenKind
}{
	{"+", plus}, {"->", arrow}, {"-", minus}, {":", colon}, {"**", power}, {"*", times}, {"^", power}, {"/", divide},
	{"<->", arrow}, {"<=", atMost}, {"=<", atMost}, {"<", atMost}, {">=", atLeast}, {"=>", atLeast}, {">", atLeast},
	{"==", equals}, {"=", equals}, {"[", openBracket}, {"]", closeBracket},
	{"≤", atMost}, {"≥", atLeast}, {"−", minus}, {"–", minus},
}

// A scanner cuts the lines of an LP file into tokens. It passes over each byte a fixed number of times.
type scanner struct {
	lines  []string
	origin origin

	line       int    // counted from 1
	rest, word string // what is left of the line, and of the run of text without spaces
	wordEnd    int    // the offset in the line
	ahead      []token
	last       token
}

// peek returns the token that lies k after the next one.
func (s *scanner) peek(k int) token {
	for len(s.ahead) <= k {
		s.ahead = append(s.ahead, s.scan())
	}
	return s.ahead[k]
}

func (s *scanner) next() token {
	s.last = s.peek(0)
	s.ahead = s.ahead[:copy(s.ahead, s.ahead[1:])]
	return s.last
}

func (s *scanner) skip(count int) {
	for range count {
		s.next()
	}
}

// accept takes the next token if it is of this kind.
func (s *scanner) accept(kind tokenKind) bool {
	if s.peek(0).kind != kind {
		return false
	}
	s.next()
	return true
}

func (s *scanner) onSameLine() bool { return s.peek(0).line == s.last.line }

func (s *scanner) scan() token {
	if s.word == "" {
		if !s.nextWord() {
			return token{line: s.line}
		}
		if length := s.origin.nameLength(s.word); length > 0 {
			return s.cut(nameToken, length)
		}
		// A row's name may hold what a variable's may not, as in "1st-shift:".
		if length := labelLength(s.word); length > 0 {
			return s.cut(nameToken, length)
		}
	}
	if length := numberLength(s.word); length > 0 {
		return s.cut(numberToken, length)
	}
	for _, operator := range operators {
		if s.word[0] == operator.text[0] && strings.HasPrefix(s.word, operator.text) {
			return s.cut(operator.kind, len(operator.text))
		}
	}
	return s.cut(nameToken, s.nameLength())
}

func (s *scanner) nextWord() bool {
	for {
		trimmed := strings.TrimLeftFunc(s.rest, unicode.IsSpace)
		if trimmed != "" {
			length := strings.IndexFunc(trimmed, unicode.IsSpace)
			if length < 0 {
				length = len(trimmed)
			}
			s.wordEnd += len(s.rest) - len(trimmed) + length
			s.word, s.rest = trimmed[:length], trimmed[length:]
			return true
		}
		if s.line == len(s.lines) {
			return false
		}
		s.rest, _, _ = strings.Cut(s.lines[s.line], `\`)
		s.line, s.wordEnd = s.line+1, 0
	}
}

func (s *scanner) cut(kind tokenKind, length int) token {
	t := token{kind: kind, text: s.word[:length], line: s.line, offset: s.wordEnd - len(s.word)}
	s.word = s.word[length:]
	return t
}

// labelLength finds the first colon outside an index, and returns 0 without one.
func labelLength(word string) int {
	depth := 0
	for i := range len(word) {
		switch c := word[i]; {
		case c == '[':
			depth++
		case c == ']':
			depth--
		case c == ':' && (depth <= 0 || i == len(word)-1):
			return i
		}
	}
	return 0
}

// numberLength measures the unsigned decimal that starts word. An "e" without digits begins a name.
func numberLength(word string) int {
	digitsFrom := func(i int) int {
		for i < len(word) && '0' <= word[i] && word[i] <= '9' {
			i++
		}
		return i
	}
	end := digitsFrom(0)
	if end < len(word) && word[end] == '.' {
		end = digitsFrom(end + 1)
	}
	if end == 0 || word[:end] == "." {
		return 0
	}
	if end+1 < len(word) && (word[end] == 'e' || word[end] == 'E') {
		exponent := end + 1
		if word[exponent] == '+' || word[exponent] == '-' {
			exponent++
		}
		if after := digitsFrom(exponent); after > exponent {
			return after
		}
	}
	return end
}

// nameLength measures the name that starts the word. An operator ends it, except within an index such as x[t-1].
func (s *scanner) nameLength() int {
	depth := 0
	_, first := utf8.DecodeRuneInString(s.word)
	for i, r := range s.word[first:] {
		switch r {
		case '[', '(':
			depth++
		case ')':
			depth = max(depth-1, 0)
		case ']':
			if depth == 0 {
				return first + i
			}
			depth--
		case '+', '-', '*', '^', '<', '>', '=', ':', '≤', '≥', '−', '–':
			if depth == 0 {
				return first + i
			}
		}
	}
	return len(s.word)
}
