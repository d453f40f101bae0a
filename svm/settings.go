package svm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/jobs/parallel"
	"github.com/alfpgm/alsvm/internal/setting"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
)

// Zero asks for a true 0 in a setting whose zero value means a default.
const Zero = math.MinInt32

// DefaultDelta rounds off the Laplace kernel's peak enough for float32, and hardly changes its shape.
const DefaultDelta = 0.17

// Settings control [Train]. The zero value gives LIBSVM's defaults.
type Settings struct {
	Type models.Type // C-SVC by default
	Loss Loss        // LossHinge by default

	Kernel kernel.Type // RBF by default
	Degree int         // of a polynomial kernel; zero means 3, and [Zero] means 0
	Gamma  float64     // zero means 1 over the largest feature index
	Coef0  float64
	Delta  float64 // of the Laplace kernel; zero means [DefaultDelta], and [Zero] means 0
	// ScaleGamma takes the place of Gamma, as scikit-learn's gamma="scale": 1 over the number of features
	// times the variance of all entries. These are the training rows', those of each fold, after any scaling.
	ScaleGamma bool
	// KernelFunc, if set, takes the place of Kernel. It must be symmetric, and safe
	// for concurrent use. Such a model predicts, but cannot be saved.
	KernelFunc func(x, z data.Row) float64

	Cost      float64 // C; zero means 1, and +Inf or over 1e100 C-SVC's hard margin or ε-SVR's hard tube
	Nu        float64 // of the ν types and one-class; zero means 0.5
	Epsilon   float64 // of ε-SVR; zero means 0.1, and [Zero] means 0
	Tolerance float64 // on the violation of optimality; zero means 0.001

	Method Method // MethodAuto by default

	// Scale is fitted to the training rows, those of each fold in cross-validation, and kept in the model.
	Scale data.ScaleMethod
	// LabelScale is fitted likewise, to a regression's labels.
	LabelScale LabelScale

	// ClassWeights multiplies C-SVC's cost, by label. Weights of single rows are in the data set.
	ClassWeights map[float64]float64
	// Balanced also multiplies it by rows / (classes × the class's rows), as scikit-learn's
	// class_weight="balanced". The rows are those of each fold, and count by their weights.
	Balanced bool
	// Probabilities fits them too, which for most types takes five more trainings.
	Probabilities bool
	// Split divides the rows into folds, for cross-validation, a search and probabilities. By default the data chooses.
	Split Split
	// Seed picks the folds. In a random split, zero gives those that LIBSVM draws on Linux.
	Seed uint32

	// AsLIBSVM keeps what scripts expect of svm-train. The split is random by default, cross-validation with Probabilities scores the likeliest class,
	// and these draw only a warning: a weight for an absent class, a one-class model that cannot have
	// probabilities, and a model whose margin or decision values are no larger than its violation.
	AsLIBSVM bool

	// TimeLimit ends the whole call with the best model so far, or with an error if over a thousand
	// class pairs could not all begin. Zero means none.
	TimeLimit time.Duration

	// Checkpoint, if set, names a file that keeps the state of the call: every CheckpointEvery,
	// once the context is cancelled, and at the end. The same call resumes from it, whatever its
	// method, time limit, memory and threads. A file of another call is refused.
	Checkpoint      string
	CheckpointEvery time.Duration // zero means a minute
	// CheckpointFailed, if set, hears of a write of that file that fails after one that worked, while
	// the call goes on. It is called on a goroutine of its own.
	CheckpointFailed func(error)

	// CacheMB is the memory for each class pair in progress: once for stored kernel
	// values, on wide rows, and once for Newton's method, on hard problems. The pairs share as much
	// again for the values within classes. Zero means 100, lets a training of one pair grow its store to 400, and lets
	// Newton's method have up to half of FactorMB for all pairs. It shrinks, as FactorMB does, to what the process can spare.
	CacheMB     float64
	NoShrinking bool
	// FactorMB bounds the memory of the low-rank factors of the kernel matrix, on each rank. A factor that is
	// cut short costs time, but not accuracy. Zero means a quarter of what the machine has, which its ranks share.
	FactorMB float64

	// OmitParts leaves Result.Parts empty. With very many classes of few rows, they take more memory than the model.
	OmitParts bool

	Threads  int            // zero means one for each core; the model does not depend on it
	Progress func(Progress) // called often, by one goroutine at a time

	// For each pair in progress, where CacheMB was not set.
	newtonMB, mostCacheMB float64

	deadline   time.Time
	rivals     int  // trainings that share the memory at once, this one included
	mayBeRough bool // a score is wanted even if the time limit leaves pairs untrained
	tuned      bool // then a checkpoint begins with the search
}

// started returns the settings with the time limit running.
func (s Settings) started() Settings {
	if s.TimeLimit > 0 && s.deadline.IsZero() {
		s.deadline = time.Now().Add(s.TimeLimit)
	}
	return s
}

// Validate returns an error if a setting is out of range.
func (s Settings) Validate() error {
	for _, size := range []struct {
		meaning string
		name    diag.Setting
		value   float64
	}{
		{"the cost", setting.Cost, s.finiteCost()},
		{"the tolerance", setting.Tolerance, s.Tolerance},
		{"the epsilon", setting.Epsilon, s.epsilon()},
		{"the cache size", setting.CacheSize, min(s.CacheMB, largestSetting)},
		{"the factor's memory", setting.FactorSize, s.FactorMB},
		{"the time limit", setting.TimeLimit, s.TimeLimit.Seconds()},
		{"the time between checkpoints", setting.CheckpointEvery, s.CheckpointEvery.Seconds()},
		{"the number of threads", setting.Threads, float64(s.Threads)},
	} {
		if size.value > largestSetting {
			return diag.New("bad-setting", "%s is %v, but %v must be at most %g", size.meaning, size.value, size.name, largestSetting)
		}
		if !(size.value >= 0) {
			return diag.New("bad-setting", "%s is %v, but %v must be a number that is not negative", size.meaning, size.value, size.name)
		}
	}
	if s.Kernel != kernel.Linear && s.KernelFunc == nil && s.Gamma < 0 {
		return diag.New("bad-setting", "gamma is %v, but %v must not be negative", s.Gamma, setting.Gamma)
	}
	if s.Type < models.CSVC || s.Type > models.NuSVR {
		return fmt.Errorf("unknown model %v", s.Type)
	}
	if err := s.validateLoss(); err != nil {
		return err
	}
	if s.Scale < data.ScaleDefault || s.Scale > data.ScaleMixed {
		return fmt.Errorf("unknown %v", s.Scale)
	}
	if s.LabelScale < LabelsDefault || s.LabelScale > LabelsLog {
		return fmt.Errorf("unknown %v", s.LabelScale)
	}
	if s.LabelScale == LabelsLog && s.Probabilities && s.Type.IsRegressor() {
		return diag.New("bad-setting", "the errors of a logarithm have no one scale in the labels' units; leave out the probabilities, or use %v", setting.LinearLabels)
	}
	if !s.Method.known() {
		return fmt.Errorf("unknown %v: the methods are %v", s.Method, Methods())
	}
	if !(s.Nu >= 0 && s.Nu <= 1) {
		return diag.New("bad-setting", "nu is %v, but %v must be above 0 and at most 1", s.Nu, setting.Nu)
	}
	for label, weight := range s.ClassWeights {
		if !(weight > 0) {
			return fmt.Errorf("the weight of class %v is %v, but must be positive", label, weight)
		}
	}
	return s.kernelFor(0).Validate()
}

// finiteCost is 0 where an infinite one is allowed.
func (s Settings) finiteCost() float64 {
	if s.isHard() {
		return 0
	}
	return s.Cost
}

// largestSetting keeps the squares of coefficients finite.
const largestSetting = 1e100

func largestIndex(rows []data.Row) (largest float64) {
	for _, row := range rows {
		if n := len(row.Indices); n > 0 {
			largest = max(largest, float64(row.Indices[n-1]))
		}
	}
	return largest
}

func (s Settings) kernelFor(largestIndex float64) kernel.Kernel {
	k := kernel.Kernel{Type: s.Kernel, Degree: cmp.Or(s.Degree, 3), Gamma: s.Gamma, Coef0: s.Coef0}
	if s.KernelFunc != nil {
		k.Type, k.Func = kernel.Custom, s.KernelFunc
	}
	if s.Degree == Zero {
		k.Degree = 0
	}
	if k.Type == kernel.Laplace && s.Delta != Zero {
		k.Delta = cmp.Or(s.Delta, DefaultDelta)
	}
	if k.Gamma == 0 && largestIndex > 0 {
		k.Gamma = 1 / largestIndex
	}
	return k
}

// cost is the bound on the coefficient of a row of weight 1, or the factor of its squared loss.
func (s Settings) cost(label float64) float64 {
	if s.isHard() {
		return math.Inf(1)
	}
	switch s.Type {
	case models.NuSVC, models.OneClass:
		return 1
	case models.CSVC:
		return cmp.Or(s.Cost, 1) * cmp.Or(s.ClassWeights[label], 1)
	default:
		return cmp.Or(s.Cost, 1)
	}
}

func (s Settings) hasCost() bool { return s.Type != models.NuSVC && s.Type != models.OneClass }

func (s Settings) tolerance() float64 { return cmp.Or(s.Tolerance, 1e-3) }

func (s Settings) nu() float64 { return cmp.Or(s.Nu, 0.5) }

func (s Settings) epsilon() float64 {
	if s.Epsilon == Zero {
		return 0
	}
	return cmp.Or(s.Epsilon, 0.1)
}

const defaultCacheMB, grownCacheMB = 100, 400

func (s Settings) newtonBytes() int {
	return max(s.cacheBytes(), int(min(s.newtonMB*(1<<20), math.MaxInt/2)))
}

func (s Settings) cacheBytes() int {
	return int(min(cmp.Or(s.CacheMB, defaultCacheMB)*(1<<20), math.MaxInt/2))
}

// sharingFactorMemory returns the settings for one of several trainings, of which each thread may have one in progress.
func (s Settings) sharingFactorMemory(ctx context.Context, trainings int) Settings {
	s.rivals = min(parallel.From(ctx).Threads(), trainings)
	s.FactorMB = s.factorMB(ctx) / float64(s.rivals)
	return s
}

func (s Settings) factorBytes() int { return int(min(math.Ceil(s.FactorMB*(1<<20)), math.MaxInt/2)) }
