package atomicfile

import (
	"compress/gzip"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// Extension returns the format that a name promises, such as "csv", and whether ".gz" follows it.
func Extension(path string) (extension string, packed bool) {
	path, packed = strings.CutSuffix(strings.ToLower(path), ".gz")
	return strings.TrimPrefix(filepath.Ext(path), "."), packed
}

// checkName refuses the names of binary formats, whose programs could not open the text.
func checkName(path string) error {
	const formats = "xlsx xlsm xlsb xls ods parquet feather npy npz pdf zip 7z rar tar tgz xz lzma bz2 zst zstd lz4"
	if extension, _ := Extension(path); slices.Contains(strings.Fields(formats), extension) {
		return fmt.Errorf("the format .%s is not written; choose a name for text, or one that ends in .gz to pack it", extension)
	}
	return nil
}

func packedByName(path string, produce func(io.Writer) error) func(io.Writer) error {
	if _, packed := Extension(path); !packed {
		return produce
	}
	return func(w io.Writer) error {
		packer := gzip.NewWriter(w)
		if err := produce(packer); err != nil {
			return err // without the checksum, so that a pipe's reader sees the cut
		}
		return packer.Close()
	}
}
