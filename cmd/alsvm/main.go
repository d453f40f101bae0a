// Command alsvm trains support vector machines, predicts with them, and solves quadratic programs.
// Run "alsvm help" for its usage.
package main

import (
	"os"

	"github.com/alfpgm/alsvm/cmd/internal/cli"
	_ "github.com/alfpgm/alsvm/data/xlsx" // here and not in cli, since it would slow the start of the stand-ins
)

func main() { cli.Exit(cli.Main(os.Args[1:])) }
