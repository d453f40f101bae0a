package workset

import (
	"slices"
	"testing"
)

func TestMethodsTakeOverInOrder(t *testing.T) {
	for _, c := range []struct {
		inner     Inner
		variables int
		notConvex bool
		want      []method
	}{
		{Auto, 100, false, []method{briefFPGM, primalActiveSet}},
		{Auto, 5000, false, []method{briefFPGM, semismoothNewton, primalActiveSet}},
		{FPGM, 5000, false, []method{fullFPGM}},
		{Newton, 5000, false, []method{semismoothNewton}},
		{Newton, 5000, true, []method{semismoothNewton, fullFPGM}},
	} {
		choice := choice{method: firstMethod[c.inner], inner: c.inner, variables: c.variables}
		got := []method{choice.method}
		for len(got) <= len(methods) && choice.handOver(c.notConvex) {
			got = append(got, choice.method)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
