// Package rowcode describes rows for messages between ranks.
package rowcode

import (
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/wire"
)

// Row is the code of a row. Its indices go as runs of consecutive ones, so a dense row takes 8 bytes a feature.
func Row(c *wire.Codec, row *data.Row) {
	wire.Floats(c, &row.Values)
	if c.Reading() {
		row.Indices = slices.Grow(row.Indices[:0], len(row.Values))[:len(row.Values)]
	}
	for left := row.Indices; len(left) > 0; {
		length := 1
		for !c.Reading() && length < len(left) && left[length] == left[length-1]+1 {
			length++
		}
		wire.Int(c, &left[0])
		wire.Int(c, &length)
		if length < 1 || length > len(left) {
			c.Require(false)
			return
		}
		for i := 1; i < length && c.Reading(); i++ {
			left[i] = left[0] + int32(i)
		}
		left = left[length:]
	}
}
