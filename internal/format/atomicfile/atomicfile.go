// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"cmp"
	"errors"
	"io"
	"os"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// Write has produce fill a temporary file, and renames that to path. It follows links, and keeps
// an old file's owner, group and mode, less any rights of those who are not readers. Where a rename fails or would
// lose something, it copies the finished content into the old file. A device or pipe is written directly, and a
// read-only file refused. A path that ends in .gz is packed.
func Write(path string, readers Readers, produce func(io.Writer) error) error {
	return named(path, write(path, readers, produce, false))
}

// WriteDurably is [Write], but returns only when the content and its name are on the disk.
func WriteDurably(path string, readers Readers, produce func(io.Writer) error) error {
	return named(path, write(path, readers, produce, true))
}

// Check reports whether Write would replace a file, or the error that it would meet. It leaves nothing behind.
func Check(path string, readers Readers) (replaces bool, err error) {
	d, err := locate(path, readers)
	if err == nil && d.old == nil {
		var file *os.File
		file, err = createTemporary(d.folder(), 0o600)
		if err == nil {
			discard(file)
		}
	}
	return d.old != nil && d.old.Mode().IsRegular() && d.stream == nil, named(path, err)
}

func named(path string, err error) error {
	if err != nil {
		return text.InFile("cannot write "+path, err)
	}
	return nil
}

func write(path string, readers Readers, produce func(io.Writer) error, durably bool) error {
	d, err := locate(path, readers)
	produce = packedByName(path, produce)
	switch {
	case err != nil:
		return err
	case d.stream != nil:
		return produce(d.stream)
	case d.old == nil:
		return d.create(produce, durably)
	case d.old.Mode().IsRegular():
		return d.replace(produce, durably)
	}
	device, err := os.OpenFile(d.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return fill(device, produce, false)
}

func (d destination) create(produce func(io.Writer) error, durably bool) error {
	file, err := createTemporary(d.folder(), 0o666&^d.readers.denied)
	if err == nil && d.readers.denied == others && !d.suits(file) { // its group shows only now, and one who has opened it could read on after a chmod
		discard(file)
		file, err = createTemporary(d.folder(), 0o600)
	}
	if err != nil {
		return err
	}
	defer discard(file)
	if err := fill(file, produce, durably); err != nil {
		return err
	}
	return unlessAbandoned(func() error { return d.takeFrom(file.Name(), durably) })
}

func (d destination) replace(produce func(io.Writer) error, durably bool) error {
	file, err := createTemporary(d.folder(), 0o600)
	renames := err == nil && d.passOnIdentity(file)
	if err != nil {
		file, err = createTemporary(os.TempDir()+string(os.PathSeparator), 0o600)
	}
	if errors.Is(err, errAbandoned) {
		return err
	} else if err != nil {
		return d.inPlace(func(old *os.File) error { return cmp.Or(old.Truncate(0), produce(old)) })
	}
	defer discard(file)
	// Without a sync, a power cut after the rename could lose both versions.
	if err := fill(file, produce, renames); err != nil {
		return err
	}
	return unlessAbandoned(func() error {
		if renames && d.takeFrom(file.Name(), durably) == nil { // it fails on a mount point
			return nil
		}
		return d.inPlace(func(old *os.File) error { return copyOver(old, file.Name()) })
	})
}

func fill(file *os.File, produce func(io.Writer) error, syncs bool) error {
	err := produce(file)
	if err == nil && syncs {
		err = file.Sync()
	}
	return cmp.Or(err, file.Close())
}

func (d destination) takeFrom(temporary string, durably bool) error {
	if err := os.Rename(temporary, d.path); err != nil || !durably {
		return err
	}
	// Not every system can sync a folder, and one that may be written need not be readable.
	if folder, err := os.Open(d.folder() + "."); err == nil {
		defer folder.Close()
		_ = folder.Sync()
	}
	return nil
}

func (d destination) inPlace(rewrite func(old *os.File) error) error {
	old, err := d.openOld(d.mode())
	if err != nil {
		return err
	}
	return fill(old, func(io.Writer) error { return rewrite(old) }, true)
}

// copyOver first writes what goes past the old end, so that a full disk shows while the old content is whole.
func copyOver(target *os.File, temporary string) error {
	source, err := os.Open(temporary)
	if err != nil {
		return err
	}
	defer source.Close()
	size, sizeErr := source.Seek(0, io.SeekEnd)
	oldSize, oldSizeErr := target.Seek(0, io.SeekEnd)
	if err := cmp.Or(sizeErr, oldSizeErr); err != nil {
		return err
	}
	shared := min(size, oldSize)
	if _, err := io.Copy(target, io.NewSectionReader(source, shared, size-shared)); err != nil {
		_ = target.Truncate(oldSize) // the first error is the one to report
		return err
	}
	if _, err := io.Copy(io.NewOffsetWriter(target, 0), io.NewSectionReader(source, 0, shared)); err != nil {
		return err
	}
	return target.Truncate(size)
}
