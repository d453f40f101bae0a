package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus is MEMORYSTATUSEX.
type memoryStatus struct {
	length, _      uint32
	_, physical    uint64 // the total, and what is available
	_, committable uint64
	_, virtual, _  uint64
}

func readBudget() budget {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return budget{free: unknown}
	}
	return budget{free: float64(min(status.physical, status.committable, status.virtual))}
}
