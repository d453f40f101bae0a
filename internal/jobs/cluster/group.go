// Package cluster lets the ranks of a job exchange values.
//
// Every exchange has one shape: all ranks send to rank 0, which answers all. A rank
// that fails says so in its next exchange, whichever the others have reached, and
// that ends the job for all. So no rank waits for one that has given up.
package cluster

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/alfpgm/alsvm/internal/format/wire"
)

// A Link is the transport. All ranks make the same calls in the same order, one at a time.
// What a call returns lasts until the next of its kind.
type Link interface {
	Rank() int
	Size() int
	// Gather returns the messages of all ranks to rank 0, and nothing to the others.
	Gather(message []byte) [][]byte
	// Broadcast returns the message of rank 0.
	Broadcast(message []byte) []byte
}

// A Group is one rank's view of a job. A nil Group is a job of one rank.
type Group struct {
	link           Link
	rank, size     int
	cancel         func()
	ended          bool
	err            error
	message, reply []byte // reused

	Traffic Traffic
}

// Traffic is what a job has cost rank 0 so far.
type Traffic struct {
	Exchanges      int
	Received, Sent int           // bytes; an answer counts once
	Alone          time.Duration // spent on blocks while the others waited
}

// The first byte of a message, and of an answer.
const (
	working byte = iota
	finished
	failed
	interrupted
)

// Run calls job with a context that carries the group, and ends when all ranks have. The first
// failure on any rank cancels the context on all, and is returned to all. Its own is returned as it is.
func Run(ctx context.Context, link Link, job func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	g := &Group{link: link, rank: link.Rank(), size: link.Size(), cancel: cancel}
	err := job(context.WithValue(ctx, roleKey{}, role{group: g}))
	switch {
	case g.ended:
		return g.err
	case err == nil:
		g.exchange([]byte{finished}, nil)
	case errors.Is(err, context.Canceled):
		g.exchange([]byte{interrupted}, nil)
	default:
		g.exchange(append([]byte{failed}, wire.PackError(err)...), nil)
	}
	return cmp.Or(err, g.err)
}

// Rank counts from 0.
func (g *Group) Rank() int {
	if g == nil {
		return 0
	}
	return g.rank
}

// Size returns the number of ranks.
func (g *Group) Size() int {
	if g == nil {
		return 1
	}
	return g.size
}

// Err returns what has ended the job. The results of exchanges mean nothing from then on.
func (g *Group) Err() error {
	if g == nil {
		return nil
	}
	return g.err
}

// exchange returns the answer after its first byte. That is the state, as in the message.
func (g *Group) exchange(message []byte, answer func(bodies [][]byte) []byte) []byte {
	if g.ended {
		return nil
	}
	var reply []byte
	if messages := g.link.Gather(message); g.rank == 0 {
		reply = g.answer(messages, answer)
	}
	reply = g.link.Broadcast(reply)
	g.Traffic.Exchanges, g.Traffic.Sent = g.Traffic.Exchanges+1, g.Traffic.Sent+len(reply)
	switch reply[0] {
	case working:
		return reply[1:]
	case failed:
		g.err = wire.UnpackError(string(reply[1:]))
	case interrupted:
		g.err = context.Canceled
	}
	g.ended = true
	g.cancel()
	return nil
}

var outOfStep = append([]byte{failed}, "the ranks are out of step; they need the same command, program and files"...)

func (g *Group) answer(messages [][]byte, answer func(bodies [][]byte) []byte) []byte {
	var bodies [][]byte
	for _, message := range messages {
		if message[0] >= failed {
			return message
		}
		if message[0] == working {
			bodies = append(bodies, message[1:])
		}
	}
	switch len(bodies) {
	case 0:
		return []byte{finished}
	case g.size:
		for _, message := range messages[1:] {
			g.Traffic.Received += len(message)
		}
		return answer(bodies)
	}
	return outOfStep
}
