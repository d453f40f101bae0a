// Package wire turns values into bytes and back, for messages and checkpoints.
// One function describes a type in both directions, so the two cannot drift apart.
//
// Integers and lengths are zigzag varints, and the rest is little-endian.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// A Codec either writes or reads.
type Codec struct {
	bytes           []byte
	reading, failed bool
}

// A Code writes or reads a value, by calling the codes of its parts.
type Code[T any] func(*Codec, *T)

// Append adds a value's bytes to those given.
func Append[T any](bytes []byte, value T, code Code[T]) []byte {
	c := Codec{bytes: bytes}
	code(&c, &value)
	return c.bytes
}

// Decode reads a value that fills the bytes. It allocates in proportion to them, whatever they say.
func Decode[T any](bytes []byte, code Code[T]) (value T, err error) {
	err = DecodeInto(&value, bytes, code)
	return value, err
}

// DecodeInto is [Decode] that reuses the slices of an earlier value.
func DecodeInto[T any](value *T, bytes []byte, code Code[T]) error {
	c := Codec{bytes: bytes, reading: true}
	code(&c, value)
	if c.failed || len(c.bytes) > 0 {
		return errors.New("its contents are not valid")
	}
	return nil
}

// Reading reports the direction.
func (c *Codec) Reading() bool { return c.reading }

// Require fails a reading unless the condition holds.
func (c *Codec) Require(condition bool) {
	if c.reading && !condition {
		c.bytes, c.failed = nil, true
	}
}

// Int is the code of an integer.
func Int[T ~int | ~int32](c *Codec, value *T) {
	if !c.reading {
		c.bytes = binary.AppendVarint(c.bytes, int64(*value))
		return
	}
	number, size := binary.Varint(c.bytes)
	*value, c.bytes = T(number), c.bytes[max(size, 0):]
	c.Require(size > 0 && int64(*value) == number)
}

// Bool is the code of a truth value.
func Bool(c *Codec, value *bool) {
	number := 0
	if *value {
		number = 1
	}
	Int(c, &number)
	if c.reading {
		*value = number != 0
	}
}

// Bits is the code of 64 bits.
func Bits(c *Codec, value *uint64) {
	if !c.reading {
		c.bytes = binary.LittleEndian.AppendUint64(c.bytes, *value)
		return
	}
	c.Require(len(c.bytes) >= 8)
	if !c.failed {
		*value, c.bytes = binary.LittleEndian.Uint64(c.bytes), c.bytes[8:]
	}
}

// Float is the code of a float64.
func Float(c *Codec, value *float64) {
	bits := math.Float64bits(*value)
	Bits(c, &bits)
	if c.reading {
		*value = math.Float64frombits(bits)
	}
}

// Bytes is the code of a byte string. What it reads shares the input's memory.
func Bytes(c *Codec, value *[]byte) {
	if room := c.array(len(*value), 1); c.reading {
		*value = room
	} else {
		copy(room, *value)
	}
}

// String is the code of a text.
func String(c *Codec, value *string) {
	bytes := []byte(*value)
	Bytes(c, &bytes)
	if c.reading {
		*value = string(bytes)
	}
}

// Floats is the code of many float64.
func Floats(c *Codec, values *[]float64) {
	room := c.array(len(*values), 8)
	if !c.reading {
		for i, value := range *values {
			binary.LittleEndian.PutUint64(room[8*i:], math.Float64bits(value))
		}
		return
	}
	*values = slices.Grow((*values)[:0], len(room)/8)[:len(room)/8]
	for i := range *values {
		(*values)[i] = math.Float64frombits(binary.LittleEndian.Uint64(room[8*i:]))
	}
}

// array codes a length, and returns the bytes of that many entries.
func (c *Codec) array(length, entryBytes int) (room []byte) {
	Int(c, &length)
	if !c.reading {
		start := len(c.bytes)
		c.bytes = slices.Grow(c.bytes, length*entryBytes)[:start+length*entryBytes]
		return c.bytes[start:]
	}
	c.Require(length >= 0 && length <= len(c.bytes)/entryBytes)
	if !c.failed {
		room, c.bytes = slices.Clip(c.bytes[:length*entryBytes]), c.bytes[length*entryBytes:]
	}
	return room
}

// List returns the code of a slice, whose entries must take at least a byte each.
func List[T any](each Code[T]) Code[[]T] {
	return func(c *Codec, values *[]T) {
		const trusted = 1024 // entries are made room for before they are seen
		length := len(*values)
		Int(c, &length)
		c.Require(length >= 0 && length <= len(c.bytes))
		if c.reading && !c.failed {
			*values = slices.Grow((*values)[:0], min(length, trusted))
		}
		for i := 0; i < length && !c.failed; i++ {
			if c.reading {
				*values = slices.Grow(*values, 1)[:i+1]
			}
			each(c, &(*values)[i])
		}
	}
}
