// Package rowcode describes rows for messages between ranks.
package rowcode

import (
	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/wire"
)

// Row is the code of a row. Its indices go as runs of consecutive ones, so a dense row takes 8 bytes a feature.
func Row(c *wire.Codec, row *data.Row) {
	var runs []run
	for i, index := range row.Indices {
		if i == 0 || index != row.Indices[i-1]+1 {
			runs = append(runs, run{first: index})
		}
		runs[len(runs)-1].length++
	}
	wire.Floats(c, &row.Values)
	codeRuns(c, &runs)
	if len(row.Indices) == len(row.Values) { // as in writing
		return
	}
	row.Indices = make([]int32, 0, len(row.Values))
	for _, r := range runs {
		for i := int32(0); i < r.length && len(row.Indices) < len(row.Values); i++ {
			row.Indices = append(row.Indices, r.first+i)
		}
	}
	c.Require(len(row.Indices) == len(row.Values))
}

type run struct{ first, length int32 }

var codeRuns = wire.List(func(c *wire.Codec, r *run) {
	wire.Int(c, &r.first)
	wire.Int(c, &r.length)
})
