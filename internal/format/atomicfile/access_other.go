//go:build !linux

package atomicfile

func hasAccessList(string) bool { return false }
