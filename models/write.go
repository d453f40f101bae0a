package models

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/sparseline"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/kernel"
)

// Save writes the model to a temporary file and renames that to path, so an
// older file is never left damaged. A device or a pipe is written in place.
// The file is no more readable than the one that the rows or the model were loaded from. One named .gz is packed.
func (m *Model) Save(path string) error {
	if m == nil {
		return errNoModel
	}
	return atomicfile.Write(path, m.Readers, m.Write)
}

// Write writes the model in LIBSVM's format, with digits that read back exactly. A
// schema or a scaling adds header lines, and LIBSVM then refuses the file; see [Model.Plain].
// It is also made to refuse a model that it would mispredict with; see [Model.CheckLIBSVM].
//
// A linear model with a schema is written as its [Model.Weights], without any training row.
func (m *Model) Write(w io.Writer) error {
	if err := cmp.Or(m.validate(), argument.NotNil("writer", w)); err != nil {
		return err
	}
	if err := m.checkCounts(); err != nil {
		return fmt.Errorf("the model's parts disagree: %w", err)
	}
	if m.Kernel.Type == kernel.Custom {
		return errors.New("a model with a custom kernel function cannot be written; train on precomputed values instead")
	}
	if m.SavesWeights() {
		return m.writeWeights(w)
	}
	if m.Weights != nil {
		vectors, err := m.asVectors()
		if err != nil {
			return err
		}
		return vectors.Write(w)
	}
	if shared, ok := w.(sparseline.SharedFile); ok {
		return m.allWrite(shared)
	}
	if err := m.writeHeader(w, m.allExtraLines(nil), len(m.Vectors), m.Counts); err != nil {
		return err
	}
	return sparseline.Write(w, len(m.Vectors), m.record)
}

func (m *Model) record(j int) sparseline.Record {
	return sparseline.Record{Leading: m.Coefficients[j], Indices: m.Vectors[j].Indices, Values: m.Vectors[j].Values}
}

// kernelKeys lists the header lines that a kernel needs.
func kernelKeys(t kernel.Type) []string {
	return map[kernel.Type][]string{
		kernel.Polynomial: {"degree", "gamma", "coef0"},
		kernel.RBF:        {"gamma"},
		kernel.Sigmoid:    {"gamma", "coef0"},
		kernel.Laplace:    {"gamma", "delta"},
	}[t]
}

// writeHeader writes in pieces, since some lines have a number for each pair of classes.
func (m *Model) writeHeader(w io.Writer, extraLines []byte, vectors int, byClass []int) (err error) {
	const pieceBytes = 64 << 10
	piece := fmt.Appendf(extraLines, "svm_type %v\nkernel_type %v\n", m.Type, m.Kernel.Type)
	flush := func() {
		if err == nil {
			_, err = w.Write(piece)
		}
		piece = piece[:0]
	}
	line := func(key string, values ...float64) {
		piece = append(piece, key...)
		for _, value := range values {
			piece = text.AppendFloat(append(piece, ' '), value)
			if len(piece) >= pieceBytes {
				flush()
			}
		}
		piece = append(piece, '\n')
	}
	optional := func(key string, values []float64) {
		if len(values) > 0 {
			line(key, values...)
		}
	}
	parameters := map[string]float64{"degree": float64(m.Kernel.Degree), "gamma": m.Kernel.Gamma, "coef0": m.Kernel.Coef0, "delta": m.Kernel.Delta}
	for _, key := range kernelKeys(m.Kernel.Type) {
		line(key, parameters[key])
	}
	line("nr_class", float64(m.classes()))
	line("total_sv", float64(vectors))
	line("rho", m.Rho...)
	var labels, counts []float64
	if m.Type.IsClassifier() {
		labels = m.Labels
		for _, count := range byClass {
			counts = append(counts, float64(count))
		}
	}
	optional("label", labels)
	if len(m.Rho) == 0 && m.ProbA != nil { // a single class, whose empty lines tell LIBSVM that it has probabilities
		line("probA")
		line("probB")
	}
	optional("probA", m.ProbA)
	optional("probB", m.ProbB)
	optional("prob_density_marks", m.DensityMarks)
	optional("nr_sv", counts)
	line("SV")
	flush()
	return err
}
