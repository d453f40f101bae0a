package memory

import "testing"

func TestTheTightestLimitIsTheOneWithLeastLeft(t *testing.T) {
	const gb = 1 << 30
	counts := func(bytes float64) func() float64 { return func() float64 { return bytes } }
	limits := []limit{{50 * gb, "small", gb, counts(10 * gb), true}, {100 * gb, "nearly used", gb, counts(80 * gb), true}}
	if left, tightest := room(limits, 20*gb); left != -gb || tightest.source != "nearly used" {
		t.Errorf("%v bytes are left, of %s", left, tightest.source)
	}
}
