//go:build !linux

package memory

// PreferHugePages does nothing on this system.
func PreferHugePages[T float32 | float64 | int32]([]T) {}

// PrepareHeap does nothing on this system.
func PrepareHeap(int) bool { return false }
