package sparseline

import (
	"math"
	"strconv"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// spellings remembers the text of numbers lately written. Indices recur in every row, and values do in most data.
type spellings struct{ indices, values [1 << slotBits]spelling }

const slotBits = 10

type spelling struct {
	key    uint64
	length uint8 // 0 in an empty slot
	text   [31]byte
}

// ofIndex includes the colon.
func (s *spellings) ofIndex(index int32) *spelling {
	slot := &s.indices[uint32(index)%(1<<slotBits)]
	if slot.length == 0 || slot.key != uint64(index) {
		slot.key, slot.length = uint64(index), uint8(len(append(strconv.AppendInt(slot.text[:0], int64(index), 10), ':')))
	}
	return slot
}

// ofValue includes the space. The longest float64 takes 24 bytes.
func (s *spellings) ofValue(value float64) *spelling {
	key := math.Float64bits(value)
	slot := &s.values[key*0x9e3779b97f4a7c15>>(64-slotBits)] // Fibonacci hashing
	if slot.length == 0 || slot.key != key {
		slot.key, slot.length = key, uint8(len(append(text.AppendFloat(slot.text[:0], value), ' ')))
	}
	return slot
}

// appendTo copies all of the text's bytes, which takes no loop. The line must have room for them.
func (s *spelling) appendTo(line []byte) []byte {
	end := len(line)
	*(*[len(s.text)]byte)(line[end : end+len(s.text)]) = s.text
	return line[:end+int(s.length)]
}
