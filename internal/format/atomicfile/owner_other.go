//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

func passOnOwner(fs.FileInfo, *os.File) bool { return true }

func groupOf(fs.FileInfo) int { return 0 }
