package testenv

import (
	"bytes"
	"io"
	"os"
	"runtime"
	"testing"
)

// Fuzz checks that a parser returns on any input, and allocates in proportion to it.
// parse may test more. The seeds are texts, or the names of files in testdata.
func Fuzz(f *testing.F, parse func(*testing.T, io.Reader), seeds ...string) {
	for _, seed := range seeds {
		content, err := os.ReadFile(Data(seed))
		if err != nil {
			content = []byte(seed)
		}
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		parse(t, bytes.NewReader(input))
		runtime.ReadMemStats(&after)
		const fixed, perByte = 32 << 20, 4000
		if used := after.TotalAlloc - before.TotalAlloc; used > fixed+perByte*uint64(len(input)) {
			t.Fatalf("%d bytes of input took %d MB", len(input), used>>20)
		}
	})
}
