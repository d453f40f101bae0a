package memory

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// PreferHugePages asks Linux to back the buffer with pages of 2 MB. The first touch
// of as many small ones takes longer than most computations that fill them.
func PreferHugePages[T float32 | float64 | int32](buffer []T) {
	const page = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(buffer))), cap(buffer)*int(unsafe.Sizeof(T(0))))
	if skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(bytes))) % page); len(bytes) >= skip+page {
		_ = unix.Madvise(bytes[skip:][:(len(bytes)-skip)/page*page], unix.MADV_HUGEPAGE) // only a wish
	}
}
