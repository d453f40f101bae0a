package growth

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"
)

// A direction is one way in which an input can grow.
type direction struct {
	name  string
	usual int
	input func(size int) string
}

// measure reads both sizes in turn, and reports the best time of each.
func measure[T any](b *testing.B, read func(io.Reader) (T, error), directions ...direction) {
	for _, d := range directions {
		b.Run(d.name, func(b *testing.B) {
			inputs := [2][]byte{[]byte(d.input(d.usual)), []byte(d.input(10 * d.usual))}
			var best [2]float64
			for b.Loop() {
				for i, input := range inputs {
					runtime.GC()
					start := time.Now()
					if _, err := read(bytes.NewReader(input)); err != nil {
						b.Fatal(err)
					}
					if perByte := float64(time.Since(start)) / float64(len(input)); best[i] == 0 || perByte < best[i] {
						best[i] = perByte
					}
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(best[0], "ns/byte")
			b.ReportMetric(best[1], "ns/byte-x10")
			b.ReportMetric(best[1]/best[0], "ratio")
		})
	}
}

// joined puts a separator between the texts for 0 to count−1.
func joined(count int, separator string, text func(i int) string) string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = text(i)
	}
	return strings.Join(texts, separator)
}

// numbered joins a format's texts for 1 to count.
func numbered(count int, separator, format string) string {
	return joined(count, separator, func(i int) string { return fmt.Sprintf(format, i+1) })
}

// number gives a cell that looks like a measurement.
func number(row, column int) string { return fmt.Sprintf("%d.5", (row*31+column*17)%97) }

func longName(length int) string { return strings.Repeat("n", length) }
