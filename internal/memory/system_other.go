//go:build !linux

package memory

import "github.com/KimMachineGun/automemlimit/memlimit"

// readLimits knows none, and takes half the machine's memory for unused.
func readLimits() (limits []limit, unused float64) {
	bytes, err := memlimit.FromSystem()
	if err != nil {
		return nil, 8 << 30
	}
	return nil, min(float64(bytes)/2, float64(^uint(0)/4))
}

// PreferHugePages does nothing on this system.
func PreferHugePages[T float32 | float64 | int32]([]T) {}
