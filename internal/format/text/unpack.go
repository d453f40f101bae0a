package text

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// A file may unpack to freeBytes plus mostRatio times its own size. Real data stays below a ratio of 100.
const (
	freeBytes = 256 << 20
	mostRatio = 500

	mostWindowBytes = 128 << 20 // what the zstd command takes without --long
)

// unpacked returns source's content, without any compression that its first bytes show.
func unpacked(source *bufio.Reader) (_ io.Reader, err error) {
	peeked, _ := source.Peek(10) // the next read meets any error again
	u := &unpacker{packed: countingReader{Reader: source}}
	switch head := string(peeked); {
	case strings.HasPrefix(head, "\x1f\x8b"):
		u.format = "gzip"
		u.content, err = gzip.NewReader(&u.packed)
	case strings.HasPrefix(head, "BZh") && (strings.HasSuffix(head, "1AY&SY") || strings.HasSuffix(head, "\x17rE8P\x90")):
		u.format, u.content = "bzip2", bzip2.NewReader(&u.packed)
	case strings.HasPrefix(head, "\xfd7zXZ\x00"):
		u.format = "xz"
		u.content, err = xz.NewReader(bufio.NewReaderSize(xzGuard{bufio.NewReaderSize(&u.packed, 32<<10)}, 32<<10))
	case strings.HasPrefix(head, "\x28\xb5\x2f\xfd") || len(head) > 4 && head[0]>>4 == 5 && head[1:4] == "\x2a\x4d\x18":
		u.format = "zstd" // with one thread it starts no goroutine, and needs no closing
		u.content, err = zstd.NewReader(&u.packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(mostWindowBytes))
	case strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or a zip archive; save the sheet as CSV, or unpack the archive")
	default:
		return source, nil
	}
	return u, u.explain(err)
}

type unpacker struct {
	format  string
	packed  countingReader
	content io.Reader
	count   int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.content.Read(p)
	u.count += int64(n)
	if u.count > freeBytes+mostRatio*u.packed.count {
		return 0, fmt.Errorf("the %s data unpacks to more than the limit of %d MB plus %d times its size", u.format, freeBytes>>20, mostRatio)
	}
	if err == io.EOF { //nolint:errorlint // a wrapped one is no clean end
		return n, err
	}
	return n, u.explain(err)
}

func (u *unpacker) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("damaged %s data: %s", u.format, err.Error())
}

type countingReader struct {
	io.Reader
	count int64
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count += int64(n)
	return n, err
}
