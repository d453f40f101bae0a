// Command svm-train stands in for LIBSVM's program of that name.
package main

import (
	"os"

	"github.com/alfpgm/alsvm/cmd/internal/cli"
)

func main() { cli.Exit(cli.SVMTrain(os.Args[1:])) }
