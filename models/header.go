package models

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/sparseline"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/kernel"
)

// A header is what a model file says before its vectors.
type header struct {
	model            *Model
	classes, vectors int
	seen             map[string]bool
	scales           int // the lines that scale_to announces, if it does
	format           int
	described        map[int]string // by position: the last block on a column's cells
}

// readHeader reads up to and including the line "SV".
func readHeader(source *text.Reader) (*header, error) {
	h := &header{model: new(Model), seen: map[string]bool{}, described: map[int]string{}}
	for {
		line, more, err := source.LinePart()
		if key, numbers, _ := bytes.Cut(line, []byte{' '}); h.list(string(key)) != nil {
			if err := h.readList(source, string(key), numbers, more); err != nil {
				return nil, err
			}
			continue
		}
		if more {
			start := slices.Clone(line)
			line, err = source.Line()
			line = append(start, line...)
		}
		switch {
		case errors.Is(err, io.EOF) && len(h.seen) == 0:
			return nil, errors.New("the file is empty: it holds no model")
		case errors.Is(err, io.EOF):
			return nil, &text.Error{Line: source.Lines(), Cause: `the model is truncated: it ends before the line "SV"`}
		case err != nil:
			return nil, err
		}
		content, _, _ := strings.Cut(string(line), "#")
		words := strings.Fields(content)
		if len(words) == 0 {
			continue
		}
		token := words[0]
		if _, isExtra := extraKeys[token]; isExtra || h.format > 0 && !h.isPlainKey(token) {
			err = h.setExtra(string(line))
		} else if token == "SV" && len(words) == 1 {
			err = h.check()
			if err == nil {
				return h, nil
			}
			token = ""
		} else {
			token, err = h.set(words[0], words[1:])
		}
		if err != nil {
			return nil, &text.Error{Line: source.Lines(), Token: token, Cause: err.Error()}
		}
	}
}

// list returns where the numbers of a key go, or nil if it has no list of them.
func (h *header) list(key string) *[]float64 {
	m := h.model
	return map[string]*[]float64{"rho": &m.Rho, "label": &m.Labels, "probA": &m.ProbA, "probB": &m.ProbB, "prob_density_marks": &m.DensityMarks}[key]
}

// readList reads the numbers after a key, from the given part of their line on. There may be millions.
func (h *header) readList(source *text.Reader, key string, part []byte, more bool) (err error) {
	fault := func(token string, err error) error {
		line := source.Lines()
		if more {
			line++
		}
		return &text.Error{Line: line, Token: token, Cause: err.Error()}
	}
	if token, err := h.set(key, nil); err != nil {
		return fault(token, err)
	}
	list := h.list(key)
	if more {
		*list = slices.Grow(*list, pairCount(h.classes))
	}
	for inComment := false; err == nil; part, more, err = source.LinePart() {
		if !inComment {
			part, _, inComment = bytes.Cut(part, []byte{'#'})
			*list, part = sparseline.AppendPlainNumbers(*list, part, math.MaxInt)
			for word := range strings.FieldsSeq(string(part)) {
				value, err := parseReal(key, word)
				if err != nil {
					return fault(word, err)
				}
				*list = append(*list, value)
			}
		}
		if most := pairCount(MaxClasses); len(*list) > most {
			return fault(key, fmt.Errorf("more than the limit of %d values, which %d classes need", most, MaxClasses))
		}
		if !more {
			break
		}
	}
	return err
}

var (
	errRepeated = errors.New("the key is repeated")
	errNoKey    = errors.New("not a key of a model file")
)

// isPlainKey reports whether LIBSVM has the key.
func (h *header) isPlainKey(key string) bool {
	return h.list(key) != nil || slices.Contains([]string{"svm_type", "kernel_type", "degree", "gamma", "coef0", "nr_class", "total_sv", "nr_sv", "SV"}, key)
}

// set takes in one line. With an error it returns the token at fault.
func (h *header) set(key string, words []string) (token string, err error) {
	m := h.model
	if h.seen[key] {
		return key, errRepeated
	}
	h.seen[key] = true
	list := h.list(key)
	reals := map[string]*float64{"gamma": &m.Kernel.Gamma, "coef0": &m.Kernel.Coef0}
	counts := map[string]*int{"degree": &m.Kernel.Degree, "nr_class": &h.classes, "total_sv": &h.vectors}
	isList := list != nil || key == "nr_sv"
	if !h.isPlainKey(key) || key == "SV" {
		return key, errNoKey
	}
	if !isList && len(words) != 1 {
		return key, fmt.Errorf("the key takes one value, not %d", len(words))
	}
	if key == "probA" {
		m.ProbA = []float64{} // not nil, even for a single class
	}
	for _, word := range words {
		switch {
		case key == "svm_type":
			m.Type = Type(slices.Index(typeNames, word))
			if !m.Type.known() {
				err = fmt.Errorf("the type is not one of %v", typeNames)
			}
		case key == "kernel_type":
			m.Kernel.Type, err = kernel.ParseType(word)
		case key == "nr_sv":
			m.Counts = append(m.Counts, 0)
			m.Counts[len(m.Counts)-1], err = parseCount(key, word)
		case counts[key] != nil:
			*counts[key], err = parseCount(key, word)
		case reals[key] != nil:
			*reals[key], err = parseReal(key, word)
		default:
			*list = append(*list, 0)
			(*list)[len(*list)-1], err = parseReal(key, word)
		}
		if h.classes > MaxClasses {
			err = fmt.Errorf("%d classes, but a model has from 1 to %d", h.classes, MaxClasses)
		}
		if err != nil {
			return word, err
		}
	}
	return "", nil
}

func parseReal(key, word string) (float64, error) {
	value, err := text.ParseFloat(word)
	if err != nil {
		return 0, fmt.Errorf("%s is %w", key, err)
	}
	return value, nil
}

func parseCount(key, word string) (int, error) {
	value, err := text.ParseFloat(word)
	if err != nil || value < 0 || value > math.MaxInt32 || value != math.Trunc(value) {
		return 0, fmt.Errorf("%s is not a whole number from 0 to %d", key, math.MaxInt32)
	}
	return int(value), nil
}

func (h *header) check() error {
	m := h.model
	required := append([]string{"svm_type", "kernel_type", "nr_class", "total_sv", "rho"}, kernelKeys(m.Kernel.Type)...)
	if m.Type.IsClassifier() {
		required = append(required, "label")
	}
	if m.Type.IsClassifier() && m.Weights == nil {
		required = append(required, "nr_sv")
	}
	if m.Schema != nil {
		required = append(required, "label_column")
	}
	for _, key := range required {
		if !h.seen[key] {
			return fmt.Errorf("the header lacks %s", key)
		}
	}
	if m.Schema != nil && h.described[m.Schema.Label.Position] == "" {
		return errors.New("the header lacks the cells of label_column")
	}
	if h.scales > 0 && h.scales != len(m.Scaling.Features) {
		return fmt.Errorf("scale_to announces %d scale lines, but the header has %d", h.scales, len(m.Scaling.Features))
	}
	if h.classes != m.classes() {
		return fmt.Errorf("nr_class is %d, but the type and labels make it %d", h.classes, m.classes())
	}
	return m.validateHeader(h.vectors)
}
