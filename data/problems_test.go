package data_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
)

func TestProblemsAreBounded(t *testing.T) {
	for _, c := range []struct {
		empty, problems, remedies int
		says                      string
	}{
		{100, 100, 100, "to get past them all"},
		{150, 101, 150, "and 50 more, which make 150 problems in all\nto get past them all"},
		{1500, 101, 0, "and 1400 more, which make 1500 problems in all"},
	} {
		var header strings.Builder
		for i := range c.empty {
			fmt.Fprintf(&header, "e%d,", i)
		}
		gap := strings.Repeat(",", c.empty)
		_, err := data.ReadSettings{Header: true}.Read(strings.NewReader(header.String() + "x,y\n" + gap + "1.5,a\n" + gap + "2.5,b\n"))
		got, ok := errors.AsType[*data.TableError](err)
		if !ok || len(got.Problems) != c.problems || len(got.Remedy) != c.remedies || !strings.Contains(got.Error(), c.says) {
			t.Errorf("%d empty columns: %v", c.empty, err)
		}
	}
}
