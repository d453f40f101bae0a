// Package growth has only benchmarks. They show whether a reader's time follows the size of its input:
//
//	go -C internal/dev test -run - -bench Growth ./growth
//
// Each line has the nanoseconds for a byte at a usual size and at ten times it, and their ratio, which is near 1 for linear growth.
package growth
