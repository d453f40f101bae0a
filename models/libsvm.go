package models

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/kernel"
)

// CheckLIBSVM returns the reason, if there is one, why LIBSVM could not read [Model.Plain], or would mispredict with it.
// [Model.Write] writes such a model so that LIBSVM refuses it.
func (m *Model) CheckLIBSVM() error {
	if err := m.validate(); err != nil {
		return err
	}
	if m.Weights != nil {
		vectors, err := m.asVectors()
		if err != nil {
			return err
		}
		m = vectors
	}
	return m.allCheckLIBSVM(nil)
}

// allCheckLIBSVM takes the ranks that hold the other vectors, if any.
func (m *Model) allCheckLIBSVM(peers *cluster.Group) error {
	if m.Kernel.Type == kernel.Laplace {
		return errors.New("it has the laplace kernel, which LIBSVM lacks")
	}
	if m.Target != nil && m.Target.Log {
		return errors.New("it has learned the label's logarithm")
	}
	for _, label := range m.Labels {
		if label != math.Trunc(label) || label < math.MinInt32 || label > math.MaxInt32 {
			return fmt.Errorf("label %s is not a 32-bit integer", m.Schema.LabelName(label))
		}
	}
	if m.Kernel.Type != kernel.Linear || m.Weights != nil { // only there are our sums more precise
		return nil
	}
	const harmless = 1e-3 // the default tolerance: of a margin, or of a regression's largest values
	rounding := 0x1p-52 * m.largestSumOfTerms()
	peers.AllReduceSum(&rounding)
	if rounding > harmless && m.Type.IsRegressor() && peers == nil {
		if p, err := m.Plain().PredictAll(context.Background(), m.Vectors, PredictSettings{Threads: 1}); err == nil {
			rounding /= max(floats.Norm(p.Values, math.Inf(1)), 1)
		}
	}
	if rounding > harmless {
		return errors.New("some features or coefficients are so large that the model's sums need twice the precision of float64")
	}
	return nil
}

// largestSumOfTerms returns the largest Σ|coefficient|·‖vector‖² of one class in one pair. LIBSVM adds
// terms of that size in float64, and the pair's other class cancels them.
func (m *Model) largestSumOfTerms() (largest float64) {
	sums, first := make([]float64, m.classes()-1), 0
	for _, count := range m.pairs().Counts {
		clear(sums)
		for j := first; j < first+count; j++ {
			squares := floats.Dot(m.Vectors[j].Values, m.Vectors[j].Values)
			for other, coefficient := range m.Coefficients[j] {
				if coefficient != 0 {
					sums[other] += math.Abs(coefficient) * squares
					largest = max(largest, sums[other])
				}
			}
		}
		first += count
	}
	return largest
}
