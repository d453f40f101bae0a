//go:build mpi

// Command alsvm-mpi is alsvm's train, tune and predict on the ranks of an MPI job:
//
//	mpirun -np N alsvm-mpi train [flags] DATA [MODEL]
//
// Build it with -tags mpi.
package main

import (
	"fmt"
	"os"
	"runtime"

	"github.com/alfpgm/alsvm/cmd/internal/cli"
	_ "github.com/alfpgm/alsvm/data/xlsx" // here and not in cli, since it would slow the start of the stand-ins
)

// MPI must be finalised by the thread that initialised it. The calls between them may come from any
// thread, one at a time, which is what MPI_THREAD_SERIALIZED allows.
func init() { runtime.LockOSThread() }

func main() {
	w, err := joinWorld()
	if err != nil {
		fmt.Fprintln(os.Stderr, "alsvm-mpi:", err)
		os.Exit(1)
	}
	// All ranks but the first drop these, and the collector would then close the descriptors under MPI.
	defer runtime.KeepAlive(os.Stdout)
	defer runtime.KeepAlive(os.Stderr)
	code, together := cli.MainOnRanks(w, os.Args[1:])
	if together { // otherwise leaving without it makes the launcher end the other ranks
		w.leave()
	}
	cli.Exit(code)
}
