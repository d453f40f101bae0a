//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// passOnOwner also fails for an old file with hard links, which a rename would leave with the old content.
func passOnOwner(old fs.FileInfo, file *os.File) bool {
	info, err := file.Stat()
	if err != nil {
		return false
	}
	want, have := old.Sys().(*syscall.Stat_t), info.Sys().(*syscall.Stat_t)
	if want.Nlink > 1 {
		return false
	}
	return have.Uid == want.Uid && have.Gid == want.Gid || file.Chown(int(want.Uid), int(want.Gid)) == nil
}

func groupOf(info fs.FileInfo) int { return int(info.Sys().(*syscall.Stat_t).Gid) }
