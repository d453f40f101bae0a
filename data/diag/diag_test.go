package diag_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
)

func Example() {
	_, err := data.ReadSettings{}.Read(strings.NewReader("a,b,y\n1,2,1\n2,,2\n"))
	if m, ok := errors.AsType[*diag.Message](err); ok {
		fmt.Println(m.Code, m.Settings())
		fmt.Println(m.Spell(func(diag.Setting) string { return "fill=True" }))
	}
	// Output:
	// missing-value [ReadSettings.FillMissing]
	// line 3, column "b": "": the value is missing; fill=True fills such cells
}

func TestSpellThroughWrapping(t *testing.T) {
	cost := diag.Setting{Name: "Settings.Cost"}
	inner := diag.New("inner", "%q is 5%% of %.2f: %w; raise %v", "Settings.Cost", 1.0, io.EOF, cost)
	const spelled = `"Settings.Cost" is 5% of 1.00: EOF; raise -c`
	for _, c := range []struct {
		err        error
		code, want string
	}{
		{inner, "inner", spelled},
		{fmt.Errorf("%s: %w", inner.Error(), inner), "inner", inner.Error() + ": " + spelled}, // a file of that name
		{errors.Join(inner, io.EOF, fmt.Errorf("%w, twice", inner)), "inner", spelled + "\nEOF\n" + spelled + ", twice"},
		{diag.New("outer", "%v, or (%w)", cost, fmt.Errorf("a: %w", inner)), "outer", "-c, or (a: " + spelled + ")"},
		{fmt.Errorf("Settings.Cost: %w", io.EOF), "", "Settings.Cost: EOF"},
	} {
		m := diag.Of(c.err)
		if got := m.Spell(func(diag.Setting) string { return "-c" }); got != c.want || m.Code != c.code || m.Error() != c.err.Error() || !errors.Is(m, io.EOF) {
			t.Errorf("%q, of the code %q; want %q", got, m.Code, c.want)
		}
	}
}
