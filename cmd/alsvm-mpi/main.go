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

	"github.com/alfpgm/alsvm/cmd/internal/cli"
	_ "github.com/alfpgm/alsvm/data/xlsx" // here and not in cli, since it would slow the start of the stand-ins
)

func main() {
	w, err := joinWorld()
	if err != nil {
		fmt.Fprintln(os.Stderr, "alsvm-mpi:", err)
		os.Exit(1)
	}
	code, together := cli.MainOnRanks(w, os.Args[1:])
	if together { // otherwise leaving without it makes the launcher end the other ranks
		w.leave()
	}
	os.Exit(code)
}
