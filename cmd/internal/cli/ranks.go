package cli

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
)

// MainOnRanks runs one rank of alsvm-mpi. Rank 0 alone prints, writes files and has an exit code other than 0,
// unless the ranks do not end together, which an interrupt can cause.
func MainOnRanks(link cluster.Link, arguments []string) (code int, together bool) {
	if link.Rank() > 0 {
		if null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0); err == nil {
			os.Stdout, os.Stderr = null, null
		}
	}
	var ended atomic.Bool
	code = run("alsvm:", func(ctx context.Context) error {
		defer ended.Store(true)
		return cluster.Run(ctx, link, func(ctx context.Context) error {
			return dispatch(allShareNode(ctx), "alsvm-mpi", slices.DeleteFunc(slices.Clone(commands), func(c command) bool { return !c.onRanks }), arguments)
		})
	})
	together = ended.Load()
	if together && link.Rank() > 0 {
		code = 0
	}
	return code, together
}

// allShareNode divides a machine's memory among its ranks, and the cores among those that may run on the same ones.
// --threads overrides the latter.
func allShareNode(ctx context.Context) context.Context {
	allCountSame := func(mine string) int {
		return len(slices.DeleteFunc(cluster.AllGather(cluster.From(ctx), mine, wire.String), func(theirs string) bool { return theirs != mine }))
	}
	host, _ := os.Hostname()                      // without one, all ranks count as neighbours
	status, _ := os.ReadFile("/proc/self/status") // without it, all of a host's do
	sharers := allCountSame(host + " " + string(regexp.MustCompile(`Cpus_allowed:.*`).Find(status)))
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0)/max(sharers, 1), 1))
	}
	return cluster.WithNode(ctx, allCountSame(host))
}

func isFirstRank(ctx context.Context) bool { return cluster.From(ctx).Rank() == 0 }

// checkOnRanks refuses inputs that the ranks cannot all read, or that differ among them.
func checkOnRanks(ctx context.Context, inputs ...string) error {
	group := cluster.From(ctx)
	for _, path := range inputs {
		if path == "" || group.Size() == 1 {
			continue
		}
		if isStream(path) {
			return fmt.Errorf("every rank reads %s, so it must be a plain file", displayName(path))
		}
		switch sum, err := text.Load(path, hash); {
		case err != nil && group.Rank() > 0:
			return fmt.Errorf("%s on rank %d: %w", path, group.Rank(), errors.Unwrap(err))
		case err != nil:
			return err
		case cluster.Broadcast(group, sum, wire.String) != sum:
			return fmt.Errorf("%s differs between rank 0 and rank %d", path, group.Rank())
		}
	}
	return group.Err()
}

func hash(file io.Reader) (string, error) {
	sum := sha256.New()
	_, err := io.Copy(sum, file)
	return string(sum.Sum(nil)), err
}

// A trafficReport is what rank 0 has exchanged with the others.
type trafficReport struct {
	Ranks        int     `json:"ranks"`
	Exchanges    int     `json:"exchanges"`
	Received     int     `json:"bytes_received"`
	Sent         int     `json:"bytes_broadcast"`
	BlockSeconds float64 `json:"block_seconds"`
}

func newTrafficReport(g *cluster.Group) *trafficReport {
	if g == nil {
		return nil
	}
	return &trafficReport{g.Size(), g.Traffic.Exchanges, g.Traffic.Received, g.Traffic.Sent, g.Traffic.Alone.Seconds()}
}
