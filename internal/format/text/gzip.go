package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// A gzipReader joins a file's members, and passes over the zeros that a tape or a block device leaves after one.
type gzipReader struct {
	source *bufio.Reader
	member gzip.Reader
	empty  bool // the member, so far
}

func newGzipReader(source *bufio.Reader) (*gzipReader, error) {
	r := &gzipReader{source: source}
	return r, r.startMember()
}

func (r *gzipReader) startMember() error {
	err := r.member.Reset(r.source)
	r.member.Multistream(false)
	r.empty = true
	return err
}

func (r *gzipReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		n, err = r.member.Read(p)
		r.empty = r.empty && n == 0
		if errors.Is(err, io.EOF) {
			err = r.nextMember()
		}
	}
	return n, err
}

func (r *gzipReader) nextMember() error {
	head, err := r.source.Peek(len(gzipMagic))
	for len(head) > 0 && head[0] == 0 {
		_, _ = r.source.Discard(1) // it is in the buffer
		head, err = r.source.Peek(len(gzipMagic))
	}
	switch {
	case len(head) == 0 && !r.empty && bytes.HasPrefix(r.member.Extra, []byte("BC\x02\x00")):
		return io.ErrUnexpectedEOF // bgzip ends a file with an empty member
	case len(head) == 0:
		return err
	case !strings.HasPrefix(gzipMagic, string(head)):
		return errTrailing
	}
	return r.startMember()
}
