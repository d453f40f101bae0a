// Package text reads and writes the lines and numbers of text files.
package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/memory"
	"github.com/alfpgm/alsvm/internal/setting"
)

// MaxLineBytes is the longest line that is read.
const MaxLineBytes = 256 << 20

const blockBytes = 256 << 10

// A Reader yields UTF-8 lines. It unpacks gzip, bzip2, xz and zstd, decodes the text,
// drops a byte-order mark, and takes LF, CRLF or CR as a line's end.
type Reader struct {
	source    io.Reader
	pending   []byte // read, but not yet handed out
	ended     bool
	decoded   bool // from another encoding than UTF-8
	lines     int
	unchecked int // bytes read since the last look at the memory
}

// NewPlainReader reads text that is known to be UTF-8 and not packed.
func NewPlainReader(source io.Reader) *Reader { return &Reader{source: source} }

// Head returns the next lines, at least one unless the file ends, and leaves them to be read.
func (r *Reader) Head() ([]byte, error) {
	for {
		if end := r.wholeLines(); end > 0 || r.ended {
			return r.pending[:end], nil
		}
		if err := r.fill(); err != nil {
			return nil, err
		}
	}
}

func (r *Reader) wholeLines() (end int) {
	if r.ended {
		return len(r.pending)
	}
	// A CR at the very end may be half of a CRLF.
	return 1 + bytes.LastIndexAny(bytes.TrimSuffix(r.pending, []byte{'\r'}), "\r\n")
}

// Read yields the text that is left.
func (r *Reader) Read(p []byte) (int, error) {
	if len(r.pending) == 0 {
		return r.source.Read(p)
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

// Skipped adds lines that were taken with Block to the count.
func (r *Reader) Skipped(lines int) { r.lines += lines }

// Lines returns the number of lines that have been read.
func (r *Reader) Lines() int { return r.lines }

// Line returns the next line without its end, or io.EOF. The bytes last until
// the next call.
func (r *Reader) Line() ([]byte, error) {
	for {
		line, rest := CutLine(r.pending)
		if len(rest) > 0 || r.ended && len(r.pending) > 0 {
			r.pending = rest
			r.lines++
			return bytes.TrimPrefix(line, byteOrderMark), nil
		}
		if r.ended {
			return nil, io.EOF
		}
		if err := r.fill(); err != nil {
			return nil, err
		}
	}
}

// LinePart is [Reader.Line], except that it may stop after a space in a long line, which is
// then never held whole. It reports whether more of the line follows; that counts as the same line.
func (r *Reader) LinePart() (part []byte, more bool, err error) {
	if !r.ended && len(r.pending) < blockBytes/2 && !bytes.ContainsAny(r.pending, "\r\n") {
		if err := r.fill(); err != nil {
			return nil, false, err
		}
	}
	if line, _ := CutLine(r.pending); len(line) == len(r.pending) && len(line) > 0 && !r.ended {
		if end := bytes.LastIndexByte(line[:len(line)-1], ' ') + 1; end > 0 { // a byte is left, so the line does go on
			r.pending = line[end:]
			return bytes.TrimPrefix(line[:end], byteOrderMark), true, nil
		}
	}
	part, err = r.Line()
	return part, false, err
}

// Block returns some more whole lines with their ends, or io.EOF. It reuses buffer.
func (r *Reader) Block(buffer []byte) ([]byte, error) {
	block, err := r.Head()
	if len(block) == 0 {
		return nil, cmp.Or(err, io.EOF)
	}
	r.pending = append(buffer[:0], r.pending[len(block):]...)
	return block, nil
}

// fill reads on, when pending holds no more than one line.
func (r *Reader) fill() error {
	have := len(r.pending)
	if have > MaxLineBytes {
		return fmt.Errorf("a line is longer than the limit of %d MB", MaxLineBytes>>20)
	}
	want := min(max(blockBytes, 2*have), MaxLineBytes+2)
	if err := r.checkMemory(want); err != nil {
		return err
	}
	if cap(r.pending) < want { // unlike append, make does not touch memory that a small file never fills
		r.pending = append(make([]byte, 0, want), r.pending...)
	}
	for len(r.pending) < want && !r.ended {
		n, err := r.source.Read(r.pending[len(r.pending):want])
		r.pending = r.pending[:len(r.pending)+n]
		r.ended = errors.Is(err, io.EOF)
		if err != nil && !r.ended {
			return err
		}
	}
	if bytes.IndexByte(r.pending[have:], 0) >= 0 {
		return diag.New("encoding", "not a text file: it holds a zero byte; data in UTF-16 needs a byte-order mark, or utf-16le in %v", setting.Encoding)
	}
	return nil
}

// checkMemory stops a reading whose rows are about to pass a limit on the memory.
func (r *Reader) checkMemory(bytes int) error {
	const interval = 2 << 20
	r.unchecked += bytes
	if r.unchecked < interval {
		return nil
	}
	r.unchecked = 0
	return memory.Check(2 * float64(max(bytes, interval)))
}

var byteOrderMark = []byte("\ufeff")

// CutLine splits text at its first line end.
func CutLine(text []byte) (line, rest []byte) {
	// Searching in windows keeps a file with only CR from costing quadratic time.
	const window = 1024
	for from := 0; from < len(text); from += window {
		part := text[from:min(from+window, len(text))]
		feed := bytes.IndexByte(part, '\n')
		if feed >= 0 {
			part = part[:feed]
		}
		if at := bytes.IndexByte(part, '\r'); at >= 0 {
			return text[:from+at], bytes.TrimPrefix(text[from+at+1:], []byte{'\n'})
		}
		if feed >= 0 {
			return text[:from+feed], text[from+feed+1:]
		}
	}
	return text, nil
}
