// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// Write has produce fill a temporary file, and renames that to path. It follows
// links, and keeps an old file's permissions. A device or pipe is written in place.
func Write(path string, produce func(io.Writer) error) error {
	if err := write(path, produce); err != nil {
		return text.InFile("cannot write "+path, err)
	}
	return nil
}

// Check returns the error that Write would meet in creating path, and leaves nothing behind.
func Check(path string) error {
	d, err := locate(path)
	if err == nil && !d.inPlace() {
		var file *os.File
		file, err = d.createTemporary()
		if err == nil {
			err = errors.Join(file.Close(), os.Remove(file.Name()))
		}
	}
	if err != nil {
		return text.InFile("cannot write "+path, err)
	}
	return nil
}

type destination struct {
	path   string
	old    fs.FileInfo // nil if there is no file yet
	stream *os.File    // standard output or error, if path names it
}

func (d destination) inPlace() bool {
	return d.stream != nil || d.old != nil && !d.old.Mode().IsRegular()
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
	if !d.inPlace() {
		d.path = followLinks(path)
	}
	return d, nil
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

func (d destination) createTemporary() (*os.File, error) {
	folder, _ := filepath.Split(d.path)
	return os.OpenFile(folder+".alsvm-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func write(path string, produce func(io.Writer) error) error {
	d, err := locate(path)
	switch {
	case err != nil:
		return err
	case d.stream != nil:
		return produce(d.stream)
	case d.inPlace():
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(produce(file), file.Close())
	}
	file, err := d.createTemporary()
	if err != nil {
		return err
	}
	err = errors.Join(d.fill(file, produce), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), d.path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return err
}

func (d destination) fill(file *os.File, produce func(io.Writer) error) error {
	if d.old == nil {
		return produce(file)
	}
	_ = file.Chmod(d.old.Mode().Perm()) // some file systems have no permissions
	if err := produce(file); err != nil {
		return err
	}
	// Without this, a power cut after the rename could lose both versions.
	return file.Sync()
}
