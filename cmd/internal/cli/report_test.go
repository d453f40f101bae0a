package cli

import "testing"

func TestOnlyDigitsThatHoldArePrinted(t *testing.T) {
	for _, c := range []struct {
		value, estimate float64
		want            string
	}{
		{-3187248.123, 41, "-3.1872e+06"},
		{-100.8772883, 2e-5, "-100.8773"},
		{-100.87728831234, 1e-13, "-100.8772883"},
		{-6, 0, "-6"},
		{0, 0, "0"},
		{3e-9, 1e-8, "0"},
	} {
		if got := digitsThatHold(c.value, c.estimate); got != c.want {
			t.Errorf("%v ± %v: %s, want %s", c.value, c.estimate, got, c.want)
		}
	}
}
