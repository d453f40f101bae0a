// Package clustertest runs jobs on ranks without MPI.
package clustertest

import (
	"context"
	"slices"
	"sync"

	"github.com/alfpgm/alsvm/internal/jobs/cluster"
)

// OnRanks runs a job on goroutines that stand in for the ranks of MPI, and returns each one's error.
func OnRanks(ctx context.Context, size int, job func(context.Context) error) []error {
	up, down, faults := make([]chan []byte, size), make([]chan []byte, size), make([]error, size)
	for rank := range size {
		up[rank], down[rank] = make(chan []byte, 1), make(chan []byte, 1)
	}
	var ranks sync.WaitGroup
	for rank := range size {
		ranks.Go(func() { faults[rank] = cluster.Run(ctx, channelLink{rank, up, down}, job) })
	}
	ranks.Wait()
	return faults
}

type channelLink struct {
	rank     int
	up, down []chan []byte
}

func (l channelLink) Rank() int { return l.rank }
func (l channelLink) Size() int { return len(l.up) }

func (l channelLink) Gather(message []byte) (all [][]byte) {
	l.up[l.rank] <- slices.Clone(message)
	for i := 0; i < len(l.up) && l.rank == 0; i++ {
		all = append(all, <-l.up[i])
	}
	return all
}

func (l channelLink) Broadcast(message []byte) []byte {
	for i := 0; i < len(l.down) && l.rank == 0; i++ {
		l.down[i] <- slices.Clone(message)
	}
	return <-l.down[l.rank]
}
