// Package models holds trained support vector machines: it predicts with them,
// and reads and writes them in LIBSVM's model format, with more lines for a table's columns and scaling.
package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/decision"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/kernel"
)

// A Type is a kind of support vector machine. The values are those of LIBSVM's -s flag.
type Type int

// The model types.
const (
	CSVC Type = iota
	NuSVC
	OneClass
	EpsilonSVR
	NuSVR
)

var typeNames = []string{CSVC: "c_svc", NuSVC: "nu_svc", OneClass: "one_class", EpsilonSVR: "epsilon_svr", NuSVR: "nu_svr"}

func (t Type) known() bool { return t >= 0 && int(t) < len(typeNames) }

// String returns the type's name in a model file.
func (t Type) String() string {
	if !t.known() {
		return fmt.Sprintf("Type(%d)", int(t))
	}
	return typeNames[t]
}

// IsClassifier reports whether the type predicts one of a list of labels.
func (t Type) IsClassifier() bool { return t == CSVC || t == NuSVC }

// IsRegressor reports whether the type predicts a real number.
func (t Type) IsRegressor() bool { return t == EpsilonSVR || t == NuSVR }

// MaxClasses is the most classes that a model may have.
const MaxClasses = 2000

// A Model is a trained machine. It is safe for concurrent use, and must not be
// changed once it has predicted.
//
// Each decision value is Σ coefficient·K(vector, x) − rho. A classifier of k
// classes has one for each pair of classes, in the order (0,1), (0,2), …, (1,2), …;
// a positive value is a vote for the first of the pair. Other types have just one.
type Model struct {
	Type   Type
	Kernel kernel.Kernel

	// Labels and Counts are a classifier's classes and how many vectors each has.
	Labels []float64
	Counts []int

	// Vectors are the support vectors, class by class.
	Vectors []data.Row
	// Coefficients has an entry for each vector. In a classifier, that lists the
	// vector's coefficient against each of the k−1 other classes, in order.
	Coefficients [][]float64
	Rho          []float64

	// Weights, if set, take the place of Counts, Vectors and Coefficients in a linear model. They are the w of each
	// decision value wᵀx − rho. With ByClass there is one for each class, and a pair's is the first's less the second's.
	Weights []data.Row
	ByClass bool

	// LIBSVM's probability parameters, if the model has them.
	ProbA, ProbB, DensityMarks []float64

	// Schema, if set, says how the cells of a table are read and become features. Give it to
	// [data.ReadSettings] to read another such table.
	Schema *data.Schema
	// Scaling, if set, is applied to each row before it is predicted. The Vectors are already scaled.
	Scaling *data.Scaling
	// Target, if set, turns a regression's decision value into its prediction.
	Target *data.Target
	// Readers are those who may read the training data or the file that was loaded. [Model.Save] admits no others.
	Readers atomicfile.Readers

	prepare sync.Once
	machine *decision.Machine
	invalid error
	buffers sync.Pool
	records records
}

// classes is the nr_class of the model file.
func (m *Model) classes() int {
	if m.Type.IsClassifier() {
		return len(m.Labels)
	}
	return 2
}

func pairCount(classes int) int { return classes * (classes - 1) / 2 }

var errNoModel = errors.New("the model is nil")

// validate checks that the parts fit together.
func (m *Model) validate() error {
	if m == nil {
		return errNoModel
	}
	if err := m.validateHeader(len(m.Vectors)); err != nil {
		return err
	}
	if err := m.validateWeights(); err != nil {
		return err
	}
	if len(m.Coefficients) != len(m.Vectors) {
		return fmt.Errorf("%d lists of coefficients for %d vectors", len(m.Coefficients), len(m.Vectors))
	}
	for j, vector := range m.Vectors {
		if len(m.Coefficients[j]) != m.classes()-1 || !allFinite(m.Coefficients[j]) {
			return fmt.Errorf("vector %d needs %d finite coefficients", j, m.classes()-1)
		}
		if err := vector.Validate(); err != nil {
			return fmt.Errorf("vector %d: %w", j, err)
		}
	}
	return nil
}

func (m *Model) validateHeader(vectors int) error {
	k := m.classes()
	switch {
	case !m.Type.known():
		return fmt.Errorf("unknown model %v", m.Type)
	case k < 1 || k > MaxClasses:
		return fmt.Errorf("%d classes, but a model has from 1 to %d", k, MaxClasses)
	case len(m.Rho) != pairCount(k):
		return fmt.Errorf("rho has %d values, but %d classes need %d", len(m.Rho), k, pairCount(k))
	case len(m.ProbA) > 0 && len(m.ProbA) != len(m.Rho), len(m.ProbB) > 0 && len(m.ProbB) != len(m.Rho):
		return errors.New("probA and probB need as many values as rho")
	case !allFinite(m.Labels, m.Rho, m.ProbA, m.ProbB, m.DensityMarks):
		return errors.New("a label, rho or probability parameter is not finite")
	}
	if m.Type.IsClassifier() && m.Weights == nil {
		total := 0
		for _, count := range m.Counts {
			total += count
		}
		if len(m.Counts) != k || slices.Min(m.Counts) < 0 || slices.Max(m.Counts) > vectors || total != vectors {
			return fmt.Errorf("nr_sv must share the %d vectors among %d classes", vectors, k)
		}
	}
	return cmp.Or(m.Kernel.Validate(), m.validateExtras())
}

func allFinite(lists ...[]float64) bool {
	for _, list := range lists {
		for _, value := range list {
			if !(math.Abs(value) <= math.MaxFloat64) {
				return false
			}
		}
	}
	return true
}
