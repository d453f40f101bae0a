package cli

import (
	"fmt"
	"os"
	"sync"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/memory"
)

// watchMemory ends the program with one line, where the system would kill it or Go would print every stack.
// It does not wait for the command, which would go on allocating. Once the command has ended, that has the last word.
func watchMemory(prefix string) (commandEnded func()) {
	var ending sync.Once
	memory.Watch(func(err error) {
		ending.Do(func() {
			atomicfile.Abandon()
			fmt.Fprintln(os.Stderr, prefix, err)
			os.Exit(exitFailure)
		})
	})
	return func() { ending.Do(func() {}) }
}
