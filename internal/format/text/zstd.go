package text

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// A zstdReader decodes with a window of at most mostWindowBytes. "zstd --long" declares up to 2 GB
// whatever the data, and the decoder would allocate that at once. A frame decodes the same in a
// narrower window, unless it does refer further back, which the decoder reports.
type zstdReader struct {
	frames  zstdFrames
	decoder *zstd.Decoder
	count   int64
}

func newZstdReader(source *bufio.Reader) (r *zstdReader, err error) {
	r = &zstdReader{frames: zstdFrames{source: source}}
	// With one thread it starts no goroutine, and needs no closing.
	r.decoder, err = zstd.NewReader(&r.frames, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(mostWindowBytes))
	return r, err
}

func (r *zstdReader) Read(p []byte) (int, error) {
	const mostBlockBytes = 128 << 10
	n, err := r.decoder.Read(p)
	r.count += int64(n)
	switch {
	case err == nil:
	case r.frames.ended != nil:
		err = r.frames.ended
	case r.frames.narrowed && r.count+mostBlockBytes > mostWindowBytes && !errors.Is(err, zstd.ErrCRCMismatch):
		err = refusal(fmt.Sprintf("its window is above the limit of %d MB", mostWindowBytes>>20))
	}
	return n, err
}

// zstdFrames passes on a file's frames with their windows narrowed, and leaves out the skippable ones.
type zstdFrames struct {
	source   *bufio.Reader
	header   []byte // to pass on first
	left     int    // bytes to pass on before the next header
	inFrame  bool   // then that header is a block's
	checksum bool
	narrowed bool
	ended    error // io.EOF only between two frames
}

func (f *zstdFrames) Read(p []byte) (n int, err error) {
	for f.ended == nil && len(f.header) == 0 && f.left == 0 {
		if f.inFrame {
			f.ended = f.startBlock()
		} else {
			f.ended = f.startFrame()
		}
	}
	if f.ended != nil {
		return 0, f.ended
	}
	if len(f.header) > 0 {
		n = copy(p, f.header)
		f.header = f.header[n:]
		return n, nil
	}
	n, err = f.source.Read(p[:min(len(p), f.left)])
	f.left -= n
	if n == 0 && err != nil {
		f.ended = io.ErrUnexpectedEOF
	}
	return n, f.ended
}

func (f *zstdFrames) startFrame() error {
	head, err := f.source.Peek(len(zstdMagic) + zstd.HeaderMaxSize)
	if len(head) == 0 {
		return err
	}
	var h zstd.Header
	if err := h.Decode(head); errors.Is(err, zstd.ErrMagicMismatch) {
		return errTrailing
	} else if err != nil {
		return err
	}
	if !h.Skippable {
		f.header, f.inFrame, f.checksum = slices.Clone(head[:h.HeaderSize]), true, h.HasCheckSum
		f.narrow(h)
	}
	if _, err := io.CopyN(io.Discard, f.source, int64(h.HeaderSize)+int64(h.SkippableSize)); err != nil {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// narrow edits the frame's header. The window of a single segment is its content, and has no byte of its own.
func (f *zstdFrames) narrow(h zstd.Header) {
	const flagsAt, windowAt, singleSegment, widest = 4, 5, 1 << 5, (mostWindowLog - 10) << 3
	switch {
	case h.SingleSegment && h.FrameContentSize > mostWindowBytes:
		f.header[flagsAt] &^= singleSegment
		f.header, f.narrowed = slices.Insert(f.header, windowAt, widest), true
	case !h.SingleSegment && h.WindowSize > mostWindowBytes:
		f.header[windowAt], f.narrowed = widest, true
	}
}

// startBlock reads a header of 24 bits: one for a frame's last block, two for the type, and the rest for the size.
func (f *zstdFrames) startBlock() error {
	const headerBytes, checksumBytes, oneByteRepeated = 3, 4, 1
	head, err := f.source.Peek(headerBytes)
	if err != nil {
		return io.ErrUnexpectedEOF
	}
	bits := int(head[0]) | int(head[1])<<8 | int(head[2])<<16
	f.inFrame, f.left = bits&1 == 0, headerBytes+bits>>3
	if bits>>1&3 == oneByteRepeated {
		f.left = headerBytes + 1
	}
	if !f.inFrame && f.checksum {
		f.left += checksumBytes
	}
	return nil
}
