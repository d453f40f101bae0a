package text

import "bytes"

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
