package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/alfpgm/alsvm/internal/memory"
)

const (
	leastPreparedInput, largeInput = 256 << 10, 32 << 20 // bytes
	preparedHeapBytes              = 64 << 20

	// Values of GOGC. Go first collects at 4 MB times the hundredth of it.
	usualGarbage, firstGarbage = 100, 800
	largeInputGarbage          = 25 // the rows stay to the end, so room for as much garbage is waste
)

var (
	heapPrepared  sync.Once
	hasLargeInput atomic.Bool
)

// prepareHeap acts before an input that is large enough to repay it.
func prepareHeap(path string) {
	info, err := os.Stat(path)
	if err != nil || info.Size() <= leastPreparedInput {
		return
	}
	mayPace := os.Getenv("GOGC") == ""
	heapPrepared.Do(func() {
		if memory.PrepareHeap(preparedHeapBytes) && mayPace {
			delayFirstCollection()
		}
	})
	if info.Size() > largeInput && mayPace {
		hasLargeInput.Store(true)
		debug.SetGCPercent(largeInputGarbage)
	}
}

// delayFirstCollection spares a short run four or five collections, which take a twentieth of its time.
func delayFirstCollection() {
	debug.SetGCPercent(firstGarbage)
	runtime.AddCleanup(new(*int), func(percent int) {
		if !hasLargeInput.Load() {
			debug.SetGCPercent(percent)
		}
	}, usualGarbage)
}
