package simd

import (
	"unsafe"

	"github.com/alfpgm/alsvm/internal/memory"
)

// Float is the element type of a tile.
type Float interface{ float32 | float64 }

const (
	panelBytes     = 256
	cacheLineBytes = 64
)

// SizeOf returns the bytes in a T.
func SizeOf[T Float]() int { return int(unsafe.Sizeof(T(0))) }

// Width returns the number of columns in a panel: 64 float32 or 32 float64.
func Width[T Float]() int { return panelBytes / SizeOf[T]() }

// Padded rounds n up to whole panels.
func Padded[T Float](n int) int { return (n + Width[T]() - 1) / Width[T]() * Width[T]() }

// Resize returns n elements of unspecified value that start on a cache line.
// It reuses buffer, an earlier result or nil, if that is large enough.
func Resize[T Float](buffer []T, n int) []T {
	if n <= cap(buffer) {
		return buffer[:n]
	}
	spare := cacheLineBytes / SizeOf[T]()
	memory.Expect(n * SizeOf[T]())
	buffer = make([]T, n+spare)
	memory.PreferHugePages(buffer)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0]))%cacheLineBytes) / SizeOf[T]()
	return buffer[skip : skip+n : skip+n]
}

// Zeros is Resize with every element set to zero.
func Zeros[T Float](buffer []T, n int) []T {
	if n > cap(buffer) {
		return Resize(buffer, n)
	}
	clear(buffer[:n])
	return buffer[:n]
}

// Recast returns the memory of a result of Resize as an empty buffer of another type.
func Recast[To, From Float](buffer []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(buffer))), cap(buffer)*SizeOf[From]()/SizeOf[To]())[:0]
}

// Reinterpret returns the memory of a slice as elements of another type.
func Reinterpret[To uint8 | int16 | int32, From Float](values []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*SizeOf[From]()/int(unsafe.Sizeof(To(0))))
}
