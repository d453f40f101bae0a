package growth

import (
	"fmt"
	"io"
	"testing"

	"github.com/alfpgm/alsvm/qp/mps"
)

func lp(objective, rows, bounds string) string {
	return "Minimize\n " + objective + "\nSubject To\n" + rows + "\nBounds\n" + bounds + "\nEnd\n"
}

func BenchmarkGrowthLP(b *testing.B) {
	measure(b, func(r io.Reader) (*mps.File, error) { return mps.Read(r, mps.Settings{}) },
		direction{"terms-in-a-row", 5000, func(n int) string { return lp("x1", numbered(n, " + ", "2.5 x%d")+" >= 1", "") }},
		direction{"constraints", 5000, func(n int) string { return lp("x1", numbered(n, "\n", " r%d: x%[1]d - 2 y <= 4"), "") }},
		direction{"quadratic-terms", 5000, func(n int) string {
			return lp("[ "+joined(n, " + ", func(i int) string { return fmt.Sprintf("2 x%d * x%d", i/200, i%200) })+" ] / 2", "x1 >= 1", "")
		}},
		direction{"bounds", 5000, func(n int) string {
			return lp(numbered(n, " + ", "x%d"), "x1 >= 1", numbered(n, "\n", " -1 <= x%d <= 4"))
		}},
		direction{"name-length", 10000, func(n int) string { return lp(numbered(10, " + ", longName(n)+"%d"), longName(n)+": x >= 1", "") }},
	)
}
