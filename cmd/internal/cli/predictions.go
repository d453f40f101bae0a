package cli

import (
	"bufio"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

// A predictionWriter writes a table, or else as svm-predict does, but never rounds a label.
type predictionWriter struct {
	out       *bufio.Writer
	delimiter rune // 0 for svm-predict's format
	separator byte
	names     map[float64]string // as cells, by label
	header    string             // until it is written
	decisions bool

	gap      string // the line for a row that is not predicted
	gapLines []int  // of such rows, until they are written
}

func newPredictionWriter(out *bufio.Writer, m *models.Model, delimiter rune, probabilities, decisions bool) *predictionWriter {
	w := &predictionWriter{out: out, delimiter: delimiter, separator: ' ', names: map[float64]string{}, decisions: decisions, gap: "\n"}
	var classes []string
	for _, label := range m.Labels {
		name := m.Schema.LabelName(label)
		classes = append(classes, name)
		if delimiter != 0 || m.Schema != nil && len(m.Schema.Classes)+len(m.Schema.Spellings) > 0 {
			w.names[label] = w.cell(name, probabilities || decisions)
		}
	}
	header := []string{"labels"}
	if m.Type == models.OneClass {
		header, classes = []string{"label"}, []string{"normal", "outlier"}
	}
	switch {
	case delimiter != 0:
		header, w.separator = tableHeader(m.Type, classes, probabilities, decisions), byte(delimiter)
		w.gap = `""` + strings.Repeat(string(delimiter), len(header)-1) + "\n" // readers pass over a blank line
	case probabilities:
		header = append(header, classes...)
	default:
		return w
	}
	for i, name := range header {
		header[i] = w.cell(name, true)
	}
	w.header = strings.Join(header, string(w.separator)) + "\n"
	return w
}

func tableHeader(t models.Type, classes []string, probabilities, decisions bool) []string {
	header := []string{"prediction"}
	for i := 0; i < len(classes) && probabilities; i++ {
		header = append(header, "probability_"+classes[i])
	}
	if decisions && !t.IsClassifier() {
		return append(header, "decision")
	}
	for i := 0; i < len(classes) && decisions; i++ {
		for _, other := range classes[i+1:] {
			header = append(header, "decision_"+classes[i]+"_vs_"+other)
		}
	}
	return header
}

// cell keeps a name one cell of text.
func (w *predictionWriter) cell(name string, hasNeighbours bool) string {
	if w.delimiter != 0 {
		return tableCell(name)
	}
	return lineCell(name, hasNeighbours)
}

// catchUp writes any header, and the gaps before a line of the data, so that the predictions stay beside their rows.
func (w *predictionWriter) catchUp(line int) {
	_, _ = w.out.WriteString(w.header) // stream has any error
	for w.header = ""; len(w.gapLines) > 0 && w.gapLines[0] < line; w.gapLines = w.gapLines[1:] {
		_, _ = w.out.WriteString(w.gap)
	}
}

func (w *predictionWriter) write(p *models.Predictions, lines []int) (err error) {
	for i := 0; i < len(p.Values) && err == nil; i++ {
		w.catchUp(lines[i])
		line := w.out.AvailableBuffer()
		if name, isNamed := w.names[p.Values[i]]; isNamed {
			line = append(line, name...)
		} else if w.delimiter != 0 {
			line = text.AppendFloat(line, p.Values[i])
		} else {
			line = strconv.AppendFloat(line, p.Values[i], 'g', 17, 64)
		}
		if p.Probabilities != nil {
			line = w.appendAll(line, p.Probabilities.RawRowView(i), 6)
		}
		if w.decisions && p.Decisions != nil {
			line = w.appendAll(line, p.Decisions.RawRowView(i), -1)
		}
		_, err = w.out.Write(append(line, '\n'))
	}
	return err
}

func (w *predictionWriter) appendAll(line []byte, values []float64, digits int) []byte {
	for _, value := range values {
		line = strconv.AppendFloat(append(line, w.separator), value, 'g', digits, 64)
	}
	return line
}
