package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

// A file may unpack to freeBytes plus mostRatio times its own size. Real data stays below a ratio of 100.
const (
	freeBytes       = 256 << 20
	mostRatio       = 500
	mostWindowBytes = 128 << 20 // what the zstd command takes without --long
)

// unpacked returns source's content, without any compression that its first bytes show.
func unpacked(source *bufio.Reader) (_ io.Reader, err error) {
	peeked, _ := source.Peek(10) // the next read meets any error again
	head, u := string(peeked), &unpacker{packed: packedFile{source: source}}
	switch {
	case strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or a zip archive; save the sheet as CSV, or unpack the archive")
	case strings.HasPrefix(head, "\x1f\x8b"):
		u.format = "gzip"
		u.content, err = gzip.NewReader(&u.packed)
	case strings.HasPrefix(head, "BZh") && (strings.HasSuffix(head, "1AY&SY") || strings.HasSuffix(head, "\x17rE8P\x90")):
		u.format, u.content = "bzip2", bzip2.NewReader(&u.packed)
	case strings.HasPrefix(head, "\xfd7zXZ\x00"):
		u.format = "xz"
		u.content, err = xz.NewReader(&u.packed, mostWindowBytes)
	case strings.HasPrefix(head, "\x28\xb5\x2f\xfd") || strings.HasPrefix(head, "\x50\x2a\x4d\x18"): // pzstd begins with a skippable frame
		u.format = "zstd" // with one thread it starts no goroutine, and needs no closing
		u.content, err = zstd.NewReader(&u.packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(mostWindowBytes))
	default:
		return source, nil
	}
	if err != nil {
		return nil, u.explain(err)
	}
	return u, nil
}

// An unpacker returns io.EOF only after the last checksum of the file.
type unpacker struct {
	format  string
	packed  packedFile
	content io.Reader
	count   int64
	ended   error
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.ended != nil {
		return 0, u.ended
	}
	n, err = u.content.Read(p)
	u.count += int64(n)
	switch {
	case u.count > freeBytes+mostRatio*u.packed.count:
		n, u.ended = 0, fmt.Errorf("the %s data unpacks to more than the limit of %d MB plus %d times its size", u.format, freeBytes>>20, mostRatio)
	case err == nil || err == io.EOF && u.packed.fault == nil && !u.lacksEndMark(): //nolint:errorlint // a wrapped one is no clean end
		u.ended = err
	default:
		u.ended = u.explain(err)
	}
	return n, u.ended
}

// lacksEndMark finds a file of bgzip's that is cut between two members. A whole one ends with a member of size 0.
func (u *unpacker) lacksEndMark() bool {
	members, isGzip := u.content.(*gzip.Reader)
	return isGzip && bytes.HasPrefix(members.Extra, []byte("BC\x02\x00")) && u.packed.lastFour != 0
}

// explain never wraps a decoder's error, lest a caller take it for the end of the file.
func (u *unpacker) explain(err error) error {
	cause := err.Error()
	switch {
	case u.packed.fault != nil:
		return u.packed.fault
	case errors.Is(err, xz.ErrBuf) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		cause = "the file is cut short (unexpected EOF)"
	case errors.Is(err, xz.ErrMemlimit) || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		cause = fmt.Sprintf("its window is above the limit of %d MB; unpack the file first", mostWindowBytes>>20)
	case u.count > 0 && (errors.Is(err, gzip.ErrHeader) || errors.Is(err, xz.ErrFormat) || errors.Is(err, zstd.ErrMagicMismatch)):
		cause = "other bytes follow its end; unpack the file first"
	}
	return fmt.Errorf("cannot read the %s data: %s", u.format, cause)
}

// A packedFile counts its bytes, and remembers a failure to read them, which is no fault of the data.
type packedFile struct {
	source   io.Reader
	count    int64
	lastFour uint32
	fault    error
}

func (f *packedFile) Read(p []byte) (int, error) {
	n, err := f.source.Read(p)
	f.count += int64(n)
	for _, b := range p[max(n-4, 0):n] {
		f.lastFour = f.lastFour<<8 | uint32(b)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		f.fault = err
	} else if n > 0 {
		return n, nil // given io.EOF along with bytes, the xz decoder drops any further stream among them
	}
	return n, err
}
