package text

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/alfpgm/alsvm/internal/testenv"
)

const skippableFrame = "\x50\x2a\x4d\x18\x03\x00\x00\x00abc"

func someRows(count int) string {
	var rows strings.Builder
	for i := range count {
		fmt.Fprintf(&rows, "%d 1:%d 2:%d\n", i%2, i*i%97, i)
	}
	return rows.String()
}

func pack(t *testing.T, command, content string) string {
	t.Helper()
	words := strings.Fields(command)
	packer := exec.Command(testenv.Need(t, words[0]), words[1:]...)
	packer.Stdin = strings.NewReader(content)
	packed, err := packer.Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return string(packed)
}

// gzipInBlocks gives each line a block, and the header a name and an extra field.
func gzipInBlocks(t *testing.T, content, extra string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Name, w.Extra = "rows", []byte(extra)
	for line := range strings.Lines(content) {
		_, err := io.WriteString(w, line)
		if err := errors.Join(err, w.Flush()); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func unpack(file io.Reader) (string, error) {
	r, err := NewReader(file)
	if err != nil {
		return "", err
	}
	content, err := io.ReadAll(r)
	return string(content), err
}

// A file of several parts that is cut between two of them is a whole file of fewer parts.
func TestEveryCutIsRefused(t *testing.T) {
	rows := someRows(24)
	// bzip2 counts 100 kB to a block, after it has shortened runs of one byte.
	periodic := strings.Repeat("1 1:1\n", 17000)
	for name, c := range map[string]struct{ part, content string }{
		"gzip":                    {gzipInBlocks(t, rows, "XY\x00\x00"), rows},
		"bgzip":                   {gzipInBlocks(t, rows, "BC\x02\x00..") + gzipInBlocks(t, "", "BC\x02\x00.."), rows},
		"bzip2":                   {pack(t, "bzip2 -1", periodic), periodic},
		"xz":                      {pack(t, "xz --lzma2=dict=4k --block-size=100", rows), rows},
		"xz with sizes, no check": {pack(t, "xz --lzma2=dict=4k --block-size=100 -T2 --check=none", rows), rows},
		"zstd":                    {pack(t, "zstd --zstd=wlog=10", someRows(200)), someRows(200)},
		"zstd without a check":    {pack(t, "zstd --zstd=wlog=10 --no-check", periodic[:3000]), periodic[:3000]},
	} {
		file := c.part + c.part
		for end := 10; end <= len(file); end++ { // fewer bytes do not show the format, and are no row
			got, err := unpack(strings.NewReader(file[:end]))
			switch {
			case end%len(c.part) == 0:
				if err != nil || got != strings.Repeat(c.content, end/len(c.part)) {
					t.Errorf("%s, whole at %d: %d bytes, %v", name, end, len(got), err)
				}
			case err == nil || errors.Is(err, io.EOF) || !strings.Contains(err.Error(), "cut short"):
				t.Errorf("%s, cut at %d of %d: %d bytes, %v", name, end, len(file), len(got), err)
			}
		}
	}
	file := pack(t, "zstd", rows) + skippableFrame
	for end := len(file) - len(skippableFrame) + 1; end < len(file); end++ {
		if _, err := unpack(strings.NewReader(file[:end])); err == nil {
			t.Errorf("read a skippable frame that lacks %d bytes", len(file)-end)
		}
	}
}

func TestValidPackingsAreRead(t *testing.T) {
	rows := someRows(400) + "# \xe8\x01\x02\x03\xff and \xeb are what branch filters change\n"
	zeros := strings.Repeat("\x00", 9000)
	for command, padding := range map[string]string{
		"gzip": "", "bzip2": "", "xz -0": zeros, "xz -0 --check=sha256": "", "xz -0 --check=crc32": zeros[:4],
		"xz --delta=dist=3 --lzma2=preset=0 --block-size=2000": "", "xz --x86 --lzma2=preset=0": "", "xz --arm --delta --lzma2=preset=0": "",
		"zstd": skippableFrame, "zstd --long=27": skippableFrame,
	} {
		rows := rows
		if command == "zstd" {
			rows += strings.Repeat("\n", 300<<10) // for a block of one repeated byte
		}
		part := pack(t, command, rows) + padding
		file := part + part
		if padding == skippableFrame {
			file = padding + file
		}
		for _, source := range []io.Reader{strings.NewReader(file), iotest.DataErrReader(strings.NewReader(file)), iotest.OneByteReader(strings.NewReader(file))} {
			if got, err := unpack(source); err != nil || got != rows+rows {
				t.Errorf("%s from a %T: %d bytes of %d, %v", command, source, len(got), 2*len(rows), err)
			}
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	rows := someRows(10)
	xz := pack(t, "xz -0", rows)
	// The first block's header names a filter in its byte 2, and the dictionary's size in byte 4.
	edited := func(at int, value byte) string {
		file := []byte(xz)
		header := file[12:24]
		header[at] = value
		binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
		return string(file)
	}
	causes := map[string]string{
		edited(4, 40):      "cannot read the xz data: its window is above the limit of 128 MB",
		xz + edited(4, 31): "cannot read the xz data: its window is above the limit of 128 MB",
		edited(2, 0x20):    "cannot read the xz data: xz: compression options not supported",
		"\x28\xb5\x2f\xfd\x01\x00\x07\x09\x00\x00x":         "cannot read the zstd data: unknown dictionary",
		pack(t, "zstd --long=31", rows):                     "cannot read the zstd data: its window is above the limit of 128 MB",
		pack(t, "gzip", rows) + strings.Repeat("\x00", 512): "cannot read the gzip data: other bytes follow its end",
	}
	for _, format := range []string{"gzip", "bzip2", "xz", "zstd"} {
		file := pack(t, format, rows)
		causes[file+rows] = "cannot read the " + format + " data"
		flipped := []byte(file)
		flipped[len(file)-3] ^= 1
		causes[string(flipped)] = "cannot read the " + format + " data"
		for _, end := range []int{len(file) / 2, len(file)} {
			if _, err := unpack(io.MultiReader(strings.NewReader(file[:end]), iotest.ErrReader(io.ErrClosedPipe))); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("%s that cannot be read past %d: %v", format, end, err)
			}
		}
	}
	for file, want := range causes {
		if _, err := unpack(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}
