// Package checkpoint keeps the state of a long run in a file.
package checkpoint

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
)

// A Note is what is known of one task: its result, or else its state so far and
// the notes of its parts. A nil Note keeps nothing. It is safe for concurrent use.
type Note struct {
	book  *book
	done  bool
	value []byte
	live  func() []byte
	parts map[int]*Note
}

// A book is what the notes of a run share.
type book struct {
	sync.Mutex
	interval time.Duration
}

type noteKey struct{}

// From returns the note of the task that ctx belongs to, or nil.
func From(ctx context.Context) *Note {
	n, _ := ctx.Value(noteKey{}).(*Note)
	return n
}

// InPart returns the context for part i of the task that ctx belongs to.
func InPart(ctx context.Context, i int) context.Context {
	if n := From(ctx); n != nil {
		return context.WithValue(ctx, noteKey{}, n.Part(i))
	}
	return ctx
}

func (n *Note) locked(act func()) {
	if n != nil {
		n.book.Lock()
		defer n.book.Unlock()
		act()
	}
}

// Interval returns the time between two writes of the file.
func (n *Note) Interval() time.Duration { return n.book.interval }

// Part returns the note of part i.
func (n *Note) Part(i int) (part *Note) {
	n.locked(func() {
		part = n.parts[i]
		if part == nil {
			part = &Note{book: n.book, parts: map[int]*Note{}}
			n.parts[i] = part
		}
	})
	return part
}

// Value returns the task's result if it is done, and otherwise the state that was read, if any.
func (n *Note) Value() (value []byte, done bool) {
	n.locked(func() { value, done = n.value, n.done })
	return value, done
}

// Follow names the function that gives the task's state from now on. Any goroutine may call it.
func (n *Note) Follow(state func() []byte) { n.locked(func() { n.live = state }) }

// Finish puts a result in the place of all else.
func (n *Note) Finish(result []byte) {
	n.locked(func() { n.done, n.value, n.live, n.parts = true, result, nil, map[int]*Note{} })
}

// A Record is a copy of a note.
type Record struct {
	number int // among the parts of its parent
	done   bool
	value  []byte
	parts  []Record
}

// Record copies the note.
func (n *Note) Record() (r Record) {
	n.locked(func() { r = n.record(0) })
	return r
}

func (n *Note) record(number int) Record {
	r := Record{number: number, done: n.done, value: n.value}
	if n.live != nil {
		r.value = n.live()
	}
	for _, i := range slices.Sorted(maps.Keys(n.parts)) {
		if part := n.parts[i].record(i); part.done || len(part.value)+len(part.parts) > 0 {
			r.parts = append(r.parts, part)
		}
	}
	return r
}

// Restore makes the note what was recorded.
func (n *Note) Restore(r Record) { n.locked(func() { n.restore(r) }) }

func (n *Note) restore(r Record) {
	n.done, n.value, n.live, n.parts = r.done, r.value, nil, map[int]*Note{}
	for _, part := range r.parts {
		n.parts[part.number] = &Note{book: n.book}
		n.parts[part.number].restore(part)
	}
}

// CodeRecord is the code of a record.
func CodeRecord(c *wire.Codec, r *Record) { r.code(c, 0) }

func (r *Record) code(c *wire.Codec, depth int) {
	const deepest = 8
	c.Require(depth <= deepest)
	wire.Int(c, &r.number)
	wire.Bool(c, &r.done)
	wire.Bytes(c, &r.value)
	if c.Reading() {
		r.value = slices.Clone(r.value)
	}
	wire.List(func(c *wire.Codec, part *Record) { part.code(c, depth+1) })(c, &r.parts)
}
