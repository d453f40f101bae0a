package svm

import (
	"cmp"
	"fmt"
	"math"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
)

// Zero asks for a true 0 in a setting whose zero value means a default.
const Zero = math.MinInt32

// Settings control [Train]. The zero value gives LIBSVM's defaults.
type Settings struct {
	Kernel kernel.Type // RBF by default
	Degree int         // of a polynomial kernel; zero means 3, and [Zero] means 0
	Gamma  float64     // zero means 1 over the largest feature index
	Coef0  float64

	Cost      float64 // C; zero means 1
	Tolerance float64 // on the violation of optimality; zero means 0.001

	// CacheMB is the memory for stored kernel values, for each class pair in
	// progress. Only wide rows use it. Zero means 100.
	CacheMB     float64
	NoShrinking bool

	Threads  int            // zero means one for each core; the model does not depend on it
	Progress func(Progress) // called often, by one goroutine at a time
}

// Progress describes a run that is under way.
type Progress struct {
	Pairs, PairsDone int     // of classes
	Rounds           int     // so far, in the pair that is reporting
	Violation        float64 // in that pair
}

// Validate returns an error if a setting is out of range.
func (s Settings) Validate() error {
	for _, setting := range []struct {
		name  string
		value float64
	}{{"cost", s.Cost}, {"tolerance", s.Tolerance}, {"cache size", s.CacheMB}, {"number of threads", float64(s.Threads)}} {
		if !(setting.value >= 0 && setting.value <= largestSetting) {
			return fmt.Errorf("the %s is %v, but must be positive and at most %g", setting.name, setting.value, largestSetting)
		}
	}
	return s.kernelFor(nil).Validate()
}

// largestSetting keeps the squares of coefficients finite.
const largestSetting = 1e100

func (s Settings) kernelFor(rows []data.Row) kernel.Kernel {
	k := kernel.Kernel{Type: s.Kernel, Degree: cmp.Or(s.Degree, 3), Gamma: s.Gamma, Coef0: s.Coef0}
	if s.Degree == Zero {
		k.Degree = 0
	}
	if k.Gamma == 0 {
		largest := int32(0)
		for _, row := range rows {
			if n := len(row.Indices); n > 0 {
				largest = max(largest, row.Indices[n-1])
			}
		}
		if largest > 0 {
			k.Gamma = 1 / float64(largest)
		}
	}
	return k
}

func (s Settings) cost() float64 { return cmp.Or(s.Cost, 1) }

func (s Settings) cacheBytes() int {
	return int(min(cmp.Or(s.CacheMB, 100)*(1<<20), math.MaxInt/2))
}
