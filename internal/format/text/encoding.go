package text

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
)

// NewReader reads UTF-8, or the UTF-16 that a byte-order mark announces.
func NewReader(source io.Reader) (*Reader, error) { return NewDataReader(source, "") }

// NewDataReader is [NewReader] for a file whose encoding the user can name, as on the web. "" is UTF-8.
// A byte-order mark overrides the name.
func NewDataReader(source io.Reader, encoding string) (*Reader, error) {
	named, err := htmlindex.Get(cmp.Or(encoding, "utf-8"))
	if err != nil {
		return nil, diag.New("encoding", "%v: %s is not a known encoding, such as windows-1252, shift_jis or utf-16le", setting.Encoding, Quote(encoding))
	}
	content, err := unpacked(bufio.NewReader(source))
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(content)
	head, err := buffered.Peek(1)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r := &Reader{source: buffered}
	// UTF-8 is left as it is: its decoder would slow the reading, and hide bad bytes. The marks of UTF-16 begin with FE or FF.
	if named != unicode.UTF8 || len(head) > 0 && head[0] >= 0xfe {
		r.source, r.decoded = transform.NewReader(buffered, unicode.BOMOverride(named.NewDecoder())), true
	}
	return r, nil
}

// TextLine is [Reader.Line], but refuses bytes that do not fit the encoding.
func (r *Reader) TextLine() ([]byte, error) {
	line, err := r.Line()
	if !r.Fits(line) {
		return nil, &Error{Line: r.lines, Err: ErrMisfit}
	}
	return line, err
}

// Fits reports whether text that was read fits the encoding. A decoder has put U+FFFD for bytes that do not.
func (r *Reader) Fits(text []byte) bool {
	return utf8.Valid(text) && (!r.decoded || !bytes.Contains(text, []byte("\ufffd")))
}

// ErrMisfit is the cause of an [Error] for bytes that do not fit the encoding.
var ErrMisfit = diag.New("encoding", "some bytes do not fit the encoding; name the file's own with %v, such as windows-1252, or save it as UTF-8", setting.Encoding)
