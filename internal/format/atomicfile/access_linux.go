package atomicfile

import "syscall"

// hasAccessList reports whether a file has rights that its mode does not tell.
func hasAccessList(path string) bool {
	_, err := syscall.Getxattr(path, "system.posix_acl_access", nil)
	return err == nil
}
