package cli

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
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

var heapPrepared sync.Once

// prepareHeap gives the heap huge pages and puts off the first collection, before an input that is
// large enough to repay it. That saves up to a tenth of a run that takes under a second.
func prepareHeap(path string) {
	const leastInput, largeInput, heapBytes, firstGOGC = 256 << 10, 32 << 20, 64 << 20, 800
	info, err := os.Stat(path)
	isLarge := err == nil && info.Size() > largeInput
	if isLarge && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25) // the rows stay to the end, so room for as much garbage is waste
	}
	if err != nil || info.Size() <= leastInput || memory.Spare() < 8*heapBytes {
		return
	}
	heapPrepared.Do(func() {
		memory.PreferHugePages(make([]int32, heapBytes/4))
		runtime.GC()
		if !isLarge {
			runtime.AddCleanup(new(*int), func(usual int) { debug.SetGCPercent(usual) }, debug.SetGCPercent(firstGOGC))
		}
	})
}
