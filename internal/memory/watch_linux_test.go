package memory

import (
	"math"
	"runtime/debug"
	"testing"
)

func TestAWatchSetsTheSoftLimitAndHearsOfWhatCannotFit(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "")
	refusals := make(chan error, 1)
	Watch(func(err error) { refusals <- err })
	limits, _ := system()
	if soft, hard := float64(debug.SetMemoryLimit(-1)), limits[0].bytes; soft >= hard {
		t.Errorf("the soft limit is %v, and the system's %v", soft, hard)
	}
	Expect(4 << 20)
	if len(refusals) > 0 {
		t.Fatal(<-refusals)
	}
	expect(math.MaxInt64)
	if len(refusals) == 0 {
		t.Error("no limit was passed")
	}
}
