package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

type destination struct {
	path   string
	old    fs.FileInfo // nil if there is no file yet
	stream *os.File    // standard output or error, if path names it
}

// folder is empty, or ends in a separator.
func (d destination) folder() string {
	folder, _ := filepath.Split(d.path)
	return folder
}

func locate(path string) (destination, error) {
	if path == "" {
		return destination{}, errors.New("the name is empty")
	}
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return destination{}, err
	}
	if err == nil && old.IsDir() {
		return destination{}, errors.New("it is a folder")
	}
	d := destination{path: path, old: old}
	// /dev/stdout may lead to a regular file that the shell holds open.
	for _, stream := range []*os.File{os.Stderr, os.Stdout} {
		if info, err := stream.Stat(); err == nil && old != nil && os.SameFile(info, old) {
			d.stream = stream
		}
	}
	if d.stream != nil || old != nil && !old.Mode().IsRegular() {
		return d, nil
	}
	d.path = followLinks(path)
	return d, d.checkWritable()
}

// checkWritable holds root to a mode such as 444 too: it says that the file is meant to stay.
func (d destination) checkWritable() error {
	if d.old == nil {
		return nil
	}
	if d.old.Mode()&0o222 == 0 {
		return readOnlyError{}
	}
	file, err := os.OpenFile(d.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

type readOnlyError struct{}

func (readOnlyError) Error() string { return "the file is read-only" }
func (readOnlyError) Unwrap() error { return fs.ErrPermission }

// passOnIdentity gives a new file the old one's owner, group and mode, and reports whether it can then take its place.
func (d destination) passOnIdentity(file *os.File) bool {
	if hasAccessList(d.path) || !passOnOwner(d.old, file) {
		return false
	}
	_ = file.Chmod(d.old.Mode()) // some file systems have no permissions
	return true
}

// followLinks allows the last link to dangle, which EvalSymlinks does not. There must be no cycle.
func followLinks(path string) string {
	target, err := os.Readlink(path)
	if err != nil {
		return path
	}
	if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
		target = folder + target // not cleaned: ".." after a linked folder is the system's to resolve
	}
	return followLinks(target)
}
