// Command alsvm trains support vector machines and predicts with them.
// Run "alsvm help" for its usage.
package main

import (
	"os"

	"github.com/alfpgm/alsvm/cmd/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
