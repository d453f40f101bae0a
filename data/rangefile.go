package data

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// Write writes the scaling as svm-scale's range file.
func (s *Scaling) Write(w io.Writer) error {
	if err := cmp.Or(argument.NotNil("scaling", s), argument.NotNil("writer", w)); err != nil {
		return err
	}
	if s.fault != nil {
		return s.fault
	}
	var file []byte
	if s.ScalesLabels {
		file = fmt.Appendf(file, "y\n%.17g %.17g\n%.17g %.17g\n", s.LabelsTo.Min, s.LabelsTo.Max, s.LabelsFrom.Min, s.LabelsFrom.Max)
	}
	file = fmt.Appendf(file, "x\n%.17g %.17g\n", s.To.Min, s.To.Max)
	for _, f := range s.Features {
		file = fmt.Appendf(file, "%d %.17g %.17g\n", f.Index, f.Min, f.Max)
	}
	_, err := w.Write(file)
	return err
}

// ReadScaling parses svm-scale's range file.
func ReadScaling(r io.Reader) (*Scaling, error) {
	if err := argument.NotNil("reader", r); err != nil {
		return nil, err
	}
	source, err := text.NewReader(r)
	if err != nil {
		return nil, err
	}
	p := rangeParser{Scaling: new(Scaling), lastIndex: -1}
	for {
		line, err := source.Line()
		switch {
		case errors.Is(err, io.EOF) && p.hasX && len(p.awaited) == 0:
			return p.Scaling, nil
		case errors.Is(err, io.EOF):
			return nil, errors.New(`the range file is empty or truncated: it lacks "x" and the limits`)
		case err != nil:
			return nil, err
		}
		content, _, _ := strings.Cut(string(line), "#")
		if err := p.take(strings.Fields(content)); err != nil {
			return nil, &text.Error{Line: source.Lines(), Token: strings.TrimSpace(content), Cause: err.Error()}
		}
	}
}

type rangeParser struct {
	*Scaling
	awaited   []*Interval // what the next lines are
	hasX      bool
	lastIndex float64
}

func (p *rangeParser) take(words []string) (err error) {
	if len(words) == 0 {
		return nil
	}
	if len(words) == 1 && len(p.awaited) == 0 && !p.hasX && (words[0] == "x" || words[0] == "y") {
		p.hasX, p.awaited = words[0] == "x", []*Interval{&p.To}
		if !p.hasX {
			p.ScalesLabels, p.awaited = true, []*Interval{&p.LabelsTo, &p.LabelsFrom}
		}
		return nil
	}
	numbers := make([]float64, len(words))
	for i, word := range words {
		numbers[i], err = text.ParseFloat(word)
		if err != nil {
			return fmt.Errorf("a value is %w", err)
		}
	}
	switch {
	case len(p.awaited) > 0 && len(numbers) == 2 && numbers[0] <= numbers[1]:
		*p.awaited[0], p.awaited = Interval{numbers[0], numbers[1]}, p.awaited[1:]
	case len(p.awaited) > 0:
		return errors.New("expected a lower and an upper limit")
	case !p.hasX:
		return errors.New(`a range file has "x" or "y" here`)
	case len(numbers) != 3 || numbers[1] > numbers[2]:
		return errors.New("expected an index, a minimum and a maximum")
	case numbers[0] <= p.lastIndex || numbers[0] > math.MaxInt32 || numbers[0] != math.Trunc(numbers[0]):
		return errors.New("the indices must be whole numbers, and rise")
	default:
		p.lastIndex = numbers[0]
		if numbers[1] < numbers[2] {
			p.Features = append(p.Features, FeatureRange{Index: int32(numbers[0]), Interval: Interval{numbers[1], numbers[2]}})
		}
	}
	return nil
}
