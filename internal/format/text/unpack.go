package text

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

// A file may unpack to freeBytes plus mostRatio times its own size. Real data stays below a ratio of 100.
const (
	freeBytes = 256 << 20
	mostRatio = 500

	mostWindowBytes = 1 << mostWindowLog
	mostWindowLog   = 27 // what the zstd command takes without --long
)

const (
	gzipMagic = "\x1f\x8b"
	xzMagic   = "\xfd7zXZ\x00"
	zstdMagic = "\x28\xb5\x2f\xfd"
)

var errTrailing = errors.New("other bytes follow its end")

// A refusal is the cause for not reading data that may well be valid.
type refusal string

func (r refusal) Error() string { return string(r) }

// packing returns the format that a file's first ten bytes show, or "". It knows
// a file that ends inside the magic bytes too, unless those could be a word.
func packing(head string) string {
	begins := func(magic string, telling int) bool {
		return strings.HasPrefix(head, magic) || len(head) >= telling && strings.HasPrefix(magic, head)
	}
	bzip2Start := "BZh9"
	if len(head) > 3 {
		bzip2Start = "BZh" + head[3:4] // with the block size
	}
	switch {
	case begins(gzipMagic, 1):
		return "gzip"
	case begins(bzip2Start+"1AY&SY", 3) || begins(bzip2Start+"\x17rE8P\x90", 3):
		return "bzip2"
	case begins(xzMagic, 1):
		return "xz"
	case begins(zstdMagic, 2) || head != "" && head[0]>>4 == 5 && begins(head[:1]+"\x2a\x4d\x18", 3): // or a skippable frame
		return "zstd"
	}
	return ""
}

// unpacked returns source's content, without any compression that its first bytes show.
func unpacked(source *bufio.Reader) (_ io.Reader, err error) {
	peeked, _ := source.Peek(10) // the next read meets any error again
	head := string(peeked)
	if strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "\xd0\xcf\x11\xe0") {
		return nil, errors.New("this is a workbook or a zip archive; save the sheet as CSV, or unpack the archive")
	}
	u := &unpacker{format: packing(head), packed: packedFile{source: source}}
	switch u.format {
	case "gzip":
		u.content, err = newGzipReader(bufio.NewReader(&u.packed))
	case "bzip2":
		u.content = bzip2.NewReader(&u.packed)
	case "xz":
		u.content, err = xz.NewReader(&u.packed, mostWindowBytes)
	case "zstd":
		u.content, err = newZstdReader(bufio.NewReader(&u.packed))
	default:
		return source, nil
	}
	return u, u.explain(err)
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
	case err == io.EOF && u.packed.fault == nil: //nolint:errorlint // a wrapped one is no clean end
		u.ended = err
	default:
		u.ended = u.explain(err)
	}
	return n, u.ended
}

// explain never wraps a decoder's error, lest a caller take it for the end of the file.
func (u *unpacker) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case u.packed.fault != nil:
		return u.packed.fault
	case errors.Is(err, xz.ErrMemlimit):
		err = refusal(fmt.Sprintf("its dictionary is above the limit of %d MB", mostWindowBytes>>20))
	case errors.Is(err, xz.ErrOptions) || errors.Is(err, xz.ErrUnsupportedCheck):
		err = refusal("it has a filter or a check that is not supported")
	case errors.Is(err, zstd.ErrUnknownDictionary):
		err = refusal("it needs a separate dictionary")
	case errors.Is(err, xz.ErrFormat) || errors.Is(err, bzip2.StructuralError("bad magic value in continuation file")):
		err = errTrailing
	case errors.Is(err, xz.ErrBuf) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the file is cut short (unexpected EOF)")
	}
	if cause, ok := errors.AsType[refusal](err); ok {
		return fmt.Errorf("cannot read the %s data: %w; unpack the file with %[1]s first", u.format, cause)
	}
	return fmt.Errorf("damaged %s data: %s", u.format, err.Error())
}

// A packedFile counts its bytes, and remembers a failure to read them, which is no fault of the data.
type packedFile struct {
	source io.Reader
	count  int64
	fault  error
}

func (f *packedFile) Read(p []byte) (int, error) {
	n, err := f.source.Read(p)
	f.count += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		f.fault = err
	} else if n > 0 {
		return n, nil // given io.EOF along with bytes, the xz decoder drops any further stream among them
	}
	return n, err
}
