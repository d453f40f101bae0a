package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

const sample = `
-- go.mod --
module example.com/m
go 1.26
-- shape/shape.go --
package shape
import "io"
const Sides = 4
var Default Box
type Point struct{ X, Y int }
type Box struct {
	Point
	Width float64
	notes []string
}
type Drawer interface{ Draw(w io.Writer) }
func (b *Box) Area() float64 { return 0 }
func Twice[T int | float64](x T) T { return 2 * x }
func Reset() {}
-- paint/paint.go --
package paint
import "example.com/m/shape"
func Fill(shape.Box) {}
-- internal/tool/tool.go --
package tool
func Help() {}
`

// loadSample loads the sample module, with one text in it replaced.
func loadSample(t *testing.T, old, replacement string) *module {
	t.Helper()
	if !strings.Contains(sample, old) {
		t.Fatalf("the sample has no %q", old)
	}
	files, err := txtar.FS(txtar.Parse([]byte(strings.Replace(sample, old, replacement, 1))))
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	if err := os.CopyFS(folder, files); err != nil {
		t.Fatal(err)
	}
	m, err := loadModule(folder)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestOnlyBreaksFail(t *testing.T) {
	baseline, err := loadSample(t, "", "").baseline()
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct{ old, replacement, want string }{
		"added function":         {"func Reset", "func More() {}\nfunc Reset", ""},
		"added field":            {"X, Y", "X, Y, Z", ""},
		"added package":          {"internal/tool/", "tool/", ""},
		"moved internal package": {"internal/tool/", "internal/dev/tool/", ""},
		"changed hidden field":   {"notes []string", "marks map[int]int", ""},
		"removed function":       {"func Reset() {}", "", "Reset: removed"},
		"removed method":         {"Area", "area", "Area: removed"},
		"removed package":        {"paint/paint.go", "internal/paint/paint.go", "example.com/m/paint: removed"},
		"changed field":          {"Width float64", "Width float32", "Box.Width: changed from float64 to float32"},
		"changed constant":       {"Sides = 4", "Sides = 5", "Sides: value changed from 4 to 5"},
		"changed foreign type":   {"io.Writer", "io.Reader", "Drawer.Draw: changed"},
		"changed parameter":      {"Fill(shape.Box)", "Fill(shape.Point)", "Fill: changed"},
		"wider interface":        {"io.Writer)", "io.Writer); Erase()", "Drawer.Erase: added"},
		"no longer comparable":   {"X, Y int", "X, Y int; tags []int", "Point: old is comparable, new is not"},
	} {
		t.Run(name, func(t *testing.T) {
			err := loadSample(t, c.old, c.replacement).check(baseline)
			if (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("error %v, want %q", err, c.want)
			}
		})
	}
}

func TestAnEmptyBaselineFails(t *testing.T) {
	if loadSample(t, "", "").check(nil) == nil {
		t.Error("no error")
	}
}

func TestABaselineIsWholeOrRefused(t *testing.T) {
	m := loadSample(t, "func Reset", "type inner struct{ Depth int }\ntype Outer struct{ inner }\nfunc Reset")
	if _, err := m.baseline(); !strings.Contains(fmt.Sprint(err), "Outer.Depth") {
		t.Errorf("error %v, want one that names the promoted field", err)
	}
}
