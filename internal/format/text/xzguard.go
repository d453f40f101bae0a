package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// An xzGuard stops at a block header that asks for too large a dictionary, which the
// library would allocate at once, up to 4 GB. The sections are those of the xz format, 1.2.
type xzGuard struct{ source *bufio.Reader }

const (
	xzLongestHeader   = 1024 // 3.1.1
	xzMostBeforeLZMA2 = 20   // the size, the flags and two numbers
	xzLargestCode     = 30   // 5.3.1: 128 MB
)

func (g xzGuard) Read(p []byte) (int, error) {
	window, err := g.source.Peek(g.source.Size())
	for at := 0; ; at++ {
		next := bytes.Index(window[at:], []byte{0x21, 1}) // LZMA2, with one byte of properties
		at += next
		if next < 0 || at+2 >= len(window) {
			break
		}
		for start := max(at-xzMostBeforeLZMA2, 0); start < at && window[at+2] > xzLargestCode; start++ {
			if end := start + 4*int(window[start]); end > at+2 && end+4 <= len(window) && crc32.ChecksumIEEE(window[start:end]) == binary.LittleEndian.Uint32(window[end:]) {
				return 0, fmt.Errorf("its dictionary is above the limit of %d MB", mostWindowBytes>>20)
			}
		}
	}
	if len(window) == 0 {
		return 0, err
	}
	if err == nil { // a header that has begun in the window must be whole in this one or the next
		window = window[:len(window)-xzLongestHeader]
	}
	return g.source.Read(p[:min(len(p), len(window))])
}
