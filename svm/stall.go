package svm

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

// A stall describes a solve that has ended above the tolerance of its own accord.
type stall struct{ violation, rounding, coefficient float64 }

func (t *trainer) noteStall(s kernel.Solution) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if s.Violation+s.Fragility > t.stall.violation {
		t.stall = stall{s.Violation + s.Fragility, s.Resolution + s.Fragility, floats.Norm(s.Coefficients, math.Inf(1))}
	}
}

// stallAdvice gives the cause of a stall.
func (t *trainer) stallAdvice(status qp.Status) []string {
	s := t.stall
	if status == qp.Solved || s.violation == 0 {
		return nil
	}
	if s.rounding < t.settings.tolerance()/100 && t.settings.Method != MethodAuto {
		return []string{fmt.Sprintf("the method %v makes no more progress; %v may", t.settings.Method, MethodAuto)}
	}
	largest := t.largestKernelValue()
	remedy := fmt.Sprintf("a larger %v", setting.Tolerance)
	if t.settings.hasCost() {
		remedy += fmt.Sprintf(", a smaller %v", setting.Cost)
	}
	if largest > 1 {
		remedy += ", or features and kernel parameters that give smaller values"
	}
	return []string{fmt.Sprintf("float64 cannot resolve the tolerance in sums with kernel values up to %.2g and coefficients up to %.2g; use %s", largest, s.coefficient, remedy)}
}
