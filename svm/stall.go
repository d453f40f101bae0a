package svm

import (
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
)

// A stall describes a solve that has ended above the tolerance of its own accord.
type stall struct {
	rounding    float64 // the part of the violation that no solver can take away
	coefficient float64 // the largest
	margin      float64 // of a ν-SVC whose dual was solved
}

// stallAdvice gives the cause of the worst stall.
func (t *trainer) stallAdvice() []*diag.Message {
	if !t.total.stalled {
		return nil
	}
	s := t.total.stall
	if s.margin < 0 {
		return []*diag.Message{diag.New("negative-margin", "the kernel is indefinite on these rows, and leaves nu-SVC a negative margin, so no model is optimal; use another kernel, a larger %v, or %v", setting.Nu, setting.CSVC)}
	}
	if s.rounding < t.settings.tolerance()/100 && t.settings.Method != MethodAuto {
		return []*diag.Message{diag.New("stalled", "the method %v makes no more progress; %v may", t.settings.Method, MethodAuto)}
	}
	largest := t.largestKernelValue()
	remedy := diag.New("stalled", "a larger %v", setting.Tolerance)
	if t.settings.hasCost() {
		remedy = diag.New("stalled", "%w, a smaller %v", remedy, setting.Cost)
	}
	if largest > 1 {
		remedy = diag.New("stalled", "%w, or features and kernel parameters that give smaller values", remedy)
	}
	cause := "float64 cannot resolve the tolerance in sums"
	if s.rounding < t.settings.tolerance()/100 {
		cause = "the solver makes no more progress in float64,"
	}
	return []*diag.Message{diag.New("stalled", "%s with kernel values up to %.2g and coefficients up to %.2g; use %s", cause, largest, s.coefficient, remedy)}
}
