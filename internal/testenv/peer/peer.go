// Package peer finds the programs that tests and the benchmark compare alsvm with.
package peer

import (
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// LookPath is [exec.LookPath], except that a bare name such as svm-train means LIBSVM's program.
// This project installs commands of the same names, so the search passes over programs written in Go.
func LookPath(name string) (string, error) {
	if !strings.HasPrefix(name, "svm-") || filepath.Base(name) != name {
		return exec.LookPath(name)
	}
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if !filepath.IsAbs(folder) {
			continue // exec.LookPath refuses these too
		}
		if path, err := exec.LookPath(filepath.Join(folder, name)); err == nil && !isGo(path) {
			return path, nil
		}
	}
	return "", fmt.Errorf("LIBSVM's %s is not on the PATH", name)
}

func isGo(path string) bool {
	_, err := buildinfo.ReadFile(path)
	return err == nil
}
