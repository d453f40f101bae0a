package svm

import (
	"fmt"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/models"
)

// A Loss is what an error on a training row costs.
type Loss int

// The losses.
const (
	// LossHinge grows linearly beyond the margin, or beyond ε in a regression.
	LossHinge Loss = iota
	// LossSquared gives the least-squares SVM, for C-SVC and ε-SVR. A row costs C/2 times the squared
	// distance of its decision value from its class ±1, or from its target. Nearly all rows are support vectors.
	LossSquared
)

// String returns the name of the loss, such as "squared".
func (l Loss) String() string {
	switch l {
	case LossHinge:
		return "hinge"
	case LossSquared:
		return "squared"
	}
	return fmt.Sprintf("Loss(%d)", int(l))
}

var errNoTube = diag.New("bad-setting", "the squared loss counts every error, and has no epsilon; leave out %v, and any grid of it", setting.Epsilon)

func (s Settings) validateLoss() error {
	switch {
	case s.Loss == LossHinge:
		return nil
	case s.Loss != LossSquared:
		return fmt.Errorf("unknown %v", s.Loss)
	case s.Type != models.CSVC && s.Type != models.EpsilonSVR:
		return diag.New("bad-setting", "%v has no squared loss, since nu counts rows beyond a margin; use %v or %v", s.Type, setting.CSVC, setting.EpsilonSVR)
	case s.Epsilon != 0 && s.Epsilon != Zero:
		return errNoTube
	case s.isHard():
		return diag.New("bad-setting", "the squared loss has no hard margin, so %v must be finite", setting.Cost)
	}
	return nil
}

var errIndefinite = diag.New("indefinite-kernel", "the kernel is indefinite on these rows, and leaves the squared loss no minimum; use another kernel, or a smaller %v", setting.Cost)
