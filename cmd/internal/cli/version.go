package cli

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/alfpgm/alsvm/internal/simd"
)

// version prints the module's version, which Go takes from the tag or the commit that was built.
func version(_ context.Context, arguments []string) error {
	if _, err := newFlags("version", "", "Prints the version, and the vector code in use.").parse(arguments); err != nil {
		return err
	}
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
