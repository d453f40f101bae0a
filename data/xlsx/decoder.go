package xlsx

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding/htmlindex"
)

// Package xml keeps every open element and all attributes of a tag, at many times their size in the file.
const (
	mostDepth      = 100
	mostTokenBytes = 1 << 20 // a cell of Excel has at most 32,767 characters
)

// A boundedXML stands between a part and its decoder twice: for the bytes, and for the tokens made of them.
type boundedXML struct {
	part       io.Reader
	raw        *xml.Decoder
	depth      int
	tokenBytes int // read since the last token, give or take a buffer
}

// newDecoder reads a part in any encoding, within the limits.
func newDecoder(part io.Reader) *xml.Decoder {
	b := &boundedXML{part: part}
	b.raw = xml.NewDecoder(b)
	b.raw.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(charset)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	return xml.NewTokenDecoder(b)
}

func (b *boundedXML) Read(p []byte) (int, error) {
	if b.tokenBytes > mostTokenBytes {
		return 0, fmt.Errorf("a tag or a text is longer than the limit of %d MB", mostTokenBytes>>20)
	}
	n, err := b.part.Read(p)
	b.tokenBytes += n
	return n, err
}

// Token drops the declarations of namespaces, since names are matched without them.
func (b *boundedXML) Token() (xml.Token, error) {
	b.tokenBytes = 0
	token, err := b.raw.RawToken()
	switch element := token.(type) {
	case xml.StartElement:
		b.depth++
		if b.depth > mostDepth {
			return nil, fmt.Errorf("elements are nested deeper than the limit of %d", mostDepth)
		}
		if slices.ContainsFunc(element.Attr, isNamespace) {
			element.Attr = slices.DeleteFunc(element.Attr, isNamespace)
			return element, err
		}
	case xml.EndElement:
		b.depth--
	case xml.ProcInst:
		if element.Target == "xml" { // each would wrap the part in another decoder
			b.raw.CharsetReader = nil
		}
	}
	return token, err
}

func isNamespace(a xml.Attr) bool { return a.Name.Space == "xmlns" || a.Name.Local == "xmlns" }
