package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

type destination struct {
	path    string
	old     fs.FileInfo // nil if there is no file yet
	stream  *os.File    // standard output or error, if path names it
	readers Readers
}

// folder is empty, or ends in a separator.
func (d destination) folder() string {
	folder, _ := filepath.Split(d.path)
	return folder
}

func locate(path string, readers Readers) (destination, error) {
	if path == "" {
		return destination{}, errors.New("the name is empty")
	}
	if err := checkName(path); err != nil {
		return destination{}, err
	}
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return destination{}, err
	}
	if err == nil && old.IsDir() {
		return destination{}, errors.New("it is a folder")
	}
	d := destination{path: path, old: old, readers: readers}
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
		return fmt.Errorf("the file is read-only: %w", fs.ErrPermission)
	}
	file, err := d.openOld(d.old.Mode())
	if err != nil {
		return err
	}
	return file.Close()
}

// mode is what the old file's must become.
func (d destination) mode() fs.FileMode { return d.old.Mode() &^ d.readers.excess(d.path, d.old) }

// openOld gives the old file a mode, if its own cannot stay. It leaves out O_CREATE, which Linux
// may refuse for another user's file in a sticky folder.
func (d destination) openOld(mode fs.FileMode) (*os.File, error) {
	if d.mode() != d.old.Mode() && os.Chmod(d.path, mode) != nil {
		return nil, errors.New("more users may read it than the data, and its mode cannot be changed; remove it, or choose another name")
	}
	return os.OpenFile(d.path, os.O_WRONLY, 0)
}

func (d destination) suits(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && d.readers.excess(file.Name(), info) == 0
}

// passOnIdentity gives a new file the old one's owner, group and mode, and reports whether it can then take its place.
func (d destination) passOnIdentity(file *os.File) bool {
	if hasAccessList(d.path) || d.readers.denied != 0 && hasAccessList(file.Name()) || !passOnOwner(d.old, file) {
		return false
	}
	_ = file.Chmod(d.mode()) // some file systems have no permissions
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
