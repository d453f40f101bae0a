package cli

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/alfpgm/alsvm/internal/simd"
)

const versionHelp = "Prints the version, and the vector code in use."

func version(*flags) action { return printVersion }

// printVersion prints the module's version, which Go takes from the tag or the commit that was built.
func printVersion(context.Context, []string) error {
	tier, err := simd.Selected()
	if err != nil {
		return err
	}
	name := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		name = build.Main.Version
	}
	return printText(os.Stdout, fmt.Sprintf("alsvm %s, %s, %s/%s, SIMD tier %v\n", name, runtime.Version(), runtime.GOOS, runtime.GOARCH, tier))
}
