package cli

import (
	"bufio"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

// A kind of output knows its files by their first lines.
type kind struct {
	name   string
	begins func(head string) bool
}

// beforeModelType is blanks, comments and a model's other keys, which may come in any order.
const beforeModelType = `(\s|(#[^\r\n]*|kernel_type[ \t]+\w+[ \t]*|\w+([ \t]+[-+.\de]*)+)[\r\n])*`

var (
	modelKind      = &kind{"a model", matches(`\A\x{feff}?` + beforeModelType + `(svm_type[ \t]+[a-z_]+|alsvm_format[ \t]+\d+)[ \t]*([\r\n#]|\z)`)}
	checkpointKind = &kind{"a checkpoint", matches(`\Aalsvm_checkpoint `)}
	vectorsKind    = &kind{"a list of support vectors", matches(`\Aline[,\t]label[,\t]"?coefficient(_vs_|\r?\n)`)}
	rangeKind      = &kind{"a range file", matches(`\A\x{feff}?(y\s+(\S+\s+){4})?x\s*\n[-+.\de]+[ \t]+[-+.\de]+\s*(\n\d+[ \t]+\S+[ \t]+\S|\z)`)}
	encodedKind    = &kind{"an output of encode", matches(`\A[-+.\de]+ (\d+:\S+ )*` + encodedLineEnd)}
	plotKind       = &kind{"a heat map", func(head string) bool {
		const firstChunk = 37 // after the PNG's header, where cameras and editors put their own before the pixels
		return strings.HasPrefix(head, "\x89PNG") && strings.Index(head, "IDAT") == firstChunk ||
			strings.Contains(head, "<svg") && strings.Contains(head, "-fold cross-validation; the best is ")
	}}
)

// matches compiles the pattern only when there is a file to judge.
func matches(pattern string) func(string) bool {
	return func(head string) bool { return regexp.MustCompile(pattern).MatchString(head) }
}

// isIn reports whether a file, once unpacked, is empty or of the kind.
func (k *kind) isIn(path string) bool {
	head, err := text.Load(path, readHead)
	return err == nil && (strings.TrimSpace(head) == "" || k.begins(head))
}

// readHead returns about 64 KB, and the rest of their last line. Unlike [text.Reader.Head], it takes any bytes.
func readHead(file io.Reader) (string, error) {
	source, err := text.NewReader(file)
	if err != nil {
		return "", err
	}
	head, err := io.ReadAll(io.LimitReader(source, 64<<10))
	if err != nil {
		return "", err
	}
	rest, _ := bufio.NewReader(io.LimitReader(source, text.MaxLineBytes)).ReadString('\n') // what came before a fault is enough
	return string(head) + rest, nil
}

// predictionsKind takes a file with one of the headers of predictions. Only a table must have one.
func (o *predictOptions) predictionsKind(m *models.Model) *kind {
	const table = `prediction([,\t]("(probability|decision)_([^"]|"")*"|(probability_|decision)[^,\t\n]*))*\r?\n`
	const libsvm = `(labels [^\n]+|label normal outlier\s*)\n[^\n]+ \d`
	return &kind{"a file of predictions", func(head string) bool {
		return matches(`\A(`+table+`|`+libsvm+`)`)(head) || o.delimiter == 0 && o.areBarePredictions(head, m)
	}}
}

// areBarePredictions tells them from a column of data as far as that can be done. Each line has one of the model's
// classes, or what another model may have predicted: a number in svm-predict's spelling, or a name.
func (o *predictOptions) areBarePredictions(head string, m *models.Model) bool {
	own := map[string]bool{"": m.Schema != nil && len(m.Schema.Summaries) > 0}
	for _, label := range m.Labels {
		name := m.Schema.LabelName(label)
		own[lineCell(name, false)], own[lineCell(name, true)] = true, true
	}
	mayHaveDecisions := o.decisions || matches(` -?\d+\.\d{13}`)(head) // a table of numbers seldom has so many digits
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(head, "\r\n", "\n")), "\n")
	numbers, names, named := map[string]bool{}, map[string]int{}, 0
	for i, line := range lines {
		words := strings.Split(line, " ")
		if first := len(words) - len(m.Rho); mayHaveDecisions && first > 0 && !slices.ContainsFunc(words[first:], func(w string) bool { return !isSpeltWith(-1, w) }) {
			lines[i] = strings.Join(words[:first], " ")
		}
		switch _, notNumber := text.ParseFloat(words[0]); {
		case own[lines[i]]:
		case isSpeltWith(17, lines[i]):
			numbers[lines[i]] = true
		case notNumber == nil || line == "" || strings.ContainsAny(line, ",;\t"):
			return false
		default:
			names[lines[i]]++
			named++
		}
	}
	// Names of classes recur, unlike a header or a note.
	return names[lines[0]] != 1 && len(names) <= named/2 && mayBePredicted(slices.Collect(maps.Keys(numbers)), lines, m)
}

// mayBePredicted judges the distinct numbers in the lines, other than the model's classes.
// A regression gives many digits, or a constant. Classes are whole, and recur.
func mayBePredicted(numbers, lines []string, m *models.Model) bool {
	const manyDigits, fewValues = 12, 16
	isFraction := func(number string) bool { return strings.Contains(number, ".") }
	switch {
	case slices.ContainsFunc(numbers, func(number string) bool { return isFraction(number) && len(number) > manyDigits }):
		return true
	case slices.ContainsFunc(numbers, isFraction):
		return m.Type.IsRegressor() || len(slices.Compact(lines)) == 1
	case speaksLIBSVM && m.Schema == nil: // a script's last data set may have had any classes
		return true
	case len(m.Labels) == 0: // a one-class model's signs, or an exact fit
		return len(numbers) <= max(len(lines)/2, fewValues)
	}
	return len(numbers) <= len(lines)/2
}

func isSpeltWith(digits int, word string) bool {
	value, err := strconv.ParseFloat(word, 64)
	return err == nil && word == strconv.FormatFloat(value, 'g', digits, 64)
}

// holdsModelOfOtherData compares the names of the columns that both know, since flags may leave some out.
// LIBSVM's format has only indices and classes to go by.
func holdsModelOfOtherData(path string, set *data.Set) bool {
	if isStream(path) {
		return false
	}
	old, err := models.Load(path)
	switch {
	case err != nil: // it is absent, empty or damaged
		return false
	case old.Schema == nil && set.Schema == nil:
		return largestIndex(old.Vectors) > largestIndex(set.Rows) || slices.ContainsFunc(old.Labels, func(label float64) bool { return !slices.Contains(set.Labels, label) })
	case old.Schema == nil || set.Schema == nil || old.Schema.Width != set.Schema.Width:
		return true
	}
	columns := func(s *data.Schema) []data.Column { return slices.Concat(s.Columns, s.Unused, []data.Column{s.Label}) }
	names := map[int]string{}
	for _, c := range columns(old.Schema) {
		names[c.Position] = c.Name
	}
	return slices.ContainsFunc(columns(set.Schema), func(c data.Column) bool {
		name, known := names[c.Position]
		return known && name != c.Name
	})
}

func largestIndex(rows []data.Row) (largest int32) {
	for _, row := range rows {
		if len(row.Indices) > 0 {
			largest = max(largest, row.Indices[len(row.Indices)-1])
		}
	}
	return largest
}
