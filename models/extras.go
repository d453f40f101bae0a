package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/internal/migrate"
)

// The header lines that LIBSVM does not have come after a version, on which it refuses the file.
const (
	formatKey     = "alsvm_format"
	formatVersion = 3
)

// Plain returns the model without its schema and its scaling, as LIBSVM can read it; but see [Model.CheckLIBSVM].
// It takes rows that are already scaled, and shares m's memory.
func (m *Model) Plain() *Model {
	if m == nil {
		return nil
	}
	plain := &Model{
		Type: m.Type, Kernel: m.Kernel, Labels: m.Labels, Counts: m.Counts, Vectors: m.Vectors, Coefficients: m.Coefficients,
		Rho: m.Rho, Weights: m.Weights, ByClass: m.ByClass, ProbA: m.ProbA, ProbB: m.ProbB, DensityMarks: m.DensityMarks, Readers: m.Readers, Target: m.Target,
	}
	if t := m.Target; t != nil && !t.Log && len(m.Rho) == 1 {
		plain.Rho, plain.Target = []float64{m.Rho[0] - t.Centre}, nil
	}
	return plain
}

// allExtraLines writes the version, the schema and the scaling, unless LIBSVM predicts rightly without them.
// Names are quoted as in Go.
func (m *Model) allExtraLines(peers *cluster.Group) (lines []byte) {
	if m.Schema == nil && m.Scaling == nil && m.Target == nil && m.allCheckLIBSVM(peers) == nil {
		return nil
	}
	lines = fmt.Appendf(lines, "%s %d\n", formatKey, formatVersion)
	if s := m.Schema; s != nil {
		lines = appendColumn(fmt.Appendf(lines, "table_columns %d\n", s.Width), "label_column", s.Label)
		for _, name := range s.Classes {
			lines = fmt.Appendf(lines, "class %q\n", name)
		}
		for _, spelling := range s.Spellings {
			lines = fmt.Appendf(lines, "label_spelling %q\n", spelling)
		}
		for _, digest := range s.Summaries {
			lines = fmt.Appendf(lines, "summary_row %q\n", digest)
		}
		if s.Lenient {
			lines = append(lines, "lenient\n"...)
		}
		if s.FillMissing {
			lines = append(lines, "missing mean\n"...)
		}
		if s.Tidy {
			lines = append(lines, "tidy\n"...)
		}
		for _, c := range s.Unused {
			lines = fmt.Appendf(lines, "unused_column %d %q\n", c.Position, c.Name)
		}
		for i, c := range s.Columns {
			lines = appendBlock(fmt.Appendf(appendColumn(lines, "column", c), "step %d %s ", c.Position, s.Transform[i].Tag()), s.Transform[i])
		}
	}
	if m.Weights != nil {
		lines = fmt.Appendf(lines, "weights %s\n", weightsWords[m.ByClass])
	}
	if m.Target != nil {
		lines = appendBlock(append(lines, "target "...), m.Target)
	}
	if s := m.Scaling; s != nil {
		lines = fmt.Appendf(lines, "scale_to %v %v %d\n", s.To.Min, s.To.Max, len(s.Features))
		for _, f := range s.Features {
			lines = fmt.Appendf(lines, "scale %d %v %v", f.Index, f.Min, f.Max)
			if f.Edges != (data.Interval{}) {
				lines = fmt.Appendf(lines, " %v %v", f.Edges.Min, f.Edges.Max)
				if f.Reach != (data.Interval{}) {
					lines = fmt.Appendf(lines, " %v %v", f.Reach.Min, f.Reach.Max)
				}
			}
			lines = append(lines, '\n')
		}
	}
	return lines
}

// values reads what follows a key, and keeps the first fault.
type values struct {
	rest string
	err  error
}

func (v *values) ended() bool {
	v.rest = strings.TrimSpace(v.rest)
	return v.err != nil || v.rest == "" || v.rest[0] == '#'
}

func (v *values) word() (word string) {
	if v.ended() {
		return ""
	}
	end := strings.IndexAny(v.rest, " \t")
	if end < 0 {
		end = len(v.rest)
	}
	word, v.rest = v.rest[:end], v.rest[end:]
	return word
}

func (v *values) fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

func (v *values) real() float64 {
	value, err := parseReal("a value", v.word())
	v.fail(err)
	return value
}

func (v *values) count() int {
	value, err := parseCount("a value", v.word())
	v.fail(err)
	return value
}

func (v *values) atName() bool { return !v.ended() && v.rest[0] == '"' }

func (v *values) name() string {
	quoted, err := strconv.QuotedPrefix(strings.TrimSpace(v.rest))
	if err != nil || !v.atName() {
		v.fail(errors.New("a name in quotes is missing"))
		return ""
	}
	v.rest = v.rest[len(quoted):]
	name, err := strconv.Unquote(quoted)
	v.fail(err)
	return name
}

func (v *values) column() data.Column { return data.Column{Position: v.count(), Name: v.name()} }

func (v *values) interval() data.Interval {
	lower := v.real()
	return data.Interval{Min: lower, Max: v.real()}
}

// extraKeys gives, for each key, the one that must come before it, and whether it may be repeated.
var extraKeys = map[string]struct {
	after   string
	repeats bool
}{
	formatKey: {}, "table_columns": {formatKey, false}, "scale_to": {formatKey, false}, "scale": {"scale_to", true},
	"label_column": {"table_columns", false}, "missing": {"table_columns", false}, "class": {"table_columns", true}, "column": {"table_columns", true},
	"tidy": {"table_columns", false}, "unused_column": {"table_columns", true}, "lenient": {"table_columns", false}, "label_spelling": {"table_columns", true},
	"cells": {"label_column", true}, "step": {"column", true}, "weights": {"table_columns", false}, "target": {formatKey, false},
	"summary_row": {"table_columns", true}, "delta": {formatKey, false},
}

// setExtra takes in a line of any format.
func (h *header) setExtra(line string) error {
	lines, err := migrate.ModelLine(h.format, line)
	for i := 0; i < len(lines) && err == nil; i++ {
		v := &values{rest: lines[i]}
		err = h.setValues(v.word(), v)
	}
	return err
}

func (h *header) setValues(key string, v *values) error {
	if _, known := extraKeys[key]; !known {
		return errNoKey
	}
	if rule := extraKeys[key]; rule.after != "" && !h.seen[rule.after] {
		return fmt.Errorf("the key needs %s before it", rule.after)
	} else if h.seen[key] && !rule.repeats {
		return errRepeated
	}
	h.seen[key] = true
	m := h.model
	switch key {
	case formatKey:
		h.format = v.count()
		if v.err == nil && (h.format < 1 || h.format > formatVersion) {
			return fmt.Errorf("the model has format %d, but this alsvm reads formats 1 to %d; use a newer one", h.format, formatVersion)
		}
	case "delta":
		m.Kernel.Delta = v.real()
	case "table_columns":
		m.Schema = &data.Schema{Width: v.count()}
		v.fail(m.Schema.Validate())
	case "label_column":
		m.Schema.Label = v.column()
	case "column":
		m.Schema.Columns = append(m.Schema.Columns, v.column())
	case "tidy":
		m.Schema.Tidy = true
	case "unused_column":
		m.Schema.Unused = append(m.Schema.Unused, v.column())
	case "cells":
		h.setCells(v)
	case "step":
		h.setStep(v)
	case "weights":
		h.setWeights(v)
	case "target":
		m.Target = new(data.Target)
		v.block(m.Target)
	case "lenient":
		m.Schema.Lenient = true
	case "label_spelling":
		m.Schema.Spellings = append(m.Schema.Spellings, v.name())
	case "summary_row":
		m.Schema.Summaries = append(m.Schema.Summaries, v.name())
	case "class":
		m.Schema.Classes = append(m.Schema.Classes, v.name())
	case "missing":
		m.Schema.FillMissing = v.word() == "mean"
		if !m.Schema.FillMissing {
			return errors.New(`the value must be "mean"`)
		}
	case "scale_to":
		m.Scaling = &data.Scaling{To: v.interval()}
		if !v.ended() {
			h.scales = v.count()
		}
	default:
		f := data.FeatureRange{Index: int32(v.count()), Interval: v.interval()}
		if !v.ended() {
			f.Edges = v.interval()
		}
		if !v.ended() {
			f.Reach = v.interval()
		}
		m.Scaling.Features = append(m.Scaling.Features, f)
	}
	if !v.ended() {
		return errors.New("the key has too many values")
	}
	return v.err
}

func (m *Model) validateExtras() error {
	if s := m.Scaling; s != nil {
		valid := func(i data.Interval) bool { return i.Min < i.Max && !math.IsInf(i.Min, 0) && !math.IsInf(i.Max, 0) }
		if s.ScalesLabels || !valid(s.To) {
			return errors.New("a model's scaling needs an interval to scale to, and cannot scale labels")
		}
		for i, f := range s.Features {
			if !valid(f.Interval) || !valid(cmp.Or(f.Edges, s.To)) || !valid(cmp.Or(f.Reach, s.To)) || f.Index < 0 || i > 0 && f.Index <= s.Features[i-1].Index {
				return fmt.Errorf("the range of feature %d is empty or out of order", f.Index)
			}
		}
	}
	if m.Target != nil && !m.Type.IsRegressor() {
		return errors.New("only a regression has a target")
	}
	if err := m.Target.Validate(); m.Target != nil && err != nil {
		return err
	}
	if m.Schema != nil {
		return m.Schema.Validate()
	}
	return nil
}
