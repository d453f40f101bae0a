package cli

import (
	"math"
	"testing"
)

func TestWholeNumbersAreDecimal(t *testing.T) {
	for token, want := range map[string]int64{"010": 10, "08": 8, "+1": 1, "-2": -2, "3.0": 3, "1e3": 1000} {
		if got, err := parseWhole(token); got != want || err != nil {
			t.Errorf("%q is %d, %v", token, got, err)
		}
	}
	for _, token := range []string{"", "0x10", "0o7", "0b1", "1_0", "2.5", "3x", "inf", "nan", "1e30"} {
		if got, err := parseWhole(token); err == nil {
			t.Errorf("%q is %d", token, got)
		}
	}
}

func TestTheCostMayBeInfinite(t *testing.T) {
	for _, token := range []string{"inf", "+Inf", "INFINITY", "1e999"} {
		var cost positive
		if err := (unlimited{&cost}).Set(token); err != nil || !math.IsInf(float64(cost), 1) {
			t.Errorf("%q is %v, %v", token, cost, err)
		}
	}
}
