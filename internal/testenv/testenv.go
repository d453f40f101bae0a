// Package testenv gives tests the things that live outside their package.
package testenv

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv/peer"
)

// Main runs a package's tests with property tests seeded, unless a flag says otherwise.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Data returns the path of a file in the project's testdata.
func Data(name string) string { return filepath.Join(root(), "testdata", name) }

// missing skips the test, or fails it in CI.
func missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Long reports whether ALSVM_LONG=1 asks for the slowest checks too.
func Long() bool { return os.Getenv("ALSVM_LONG") == "1" }

// sharedFolder holds public problems and an independent judge. A plain clone does not have it.
var sharedFolder = filepath.Join(root(), "..", "shared")

// HasShared reports whether the reference folder lies beside the checkout.
func HasShared() bool {
	_, err := os.Stat(sharedFolder)
	return !errors.Is(err, fs.ErrNotExist)
}

// Shared returns the path of a file in the reference folder. Without the folder the
// test is skipped, even in CI. Where there is one, CI demands the file.
func Shared(t testing.TB, name string) string {
	t.Helper()
	if !HasShared() {
		t.Skip("needs the reference folder ../shared")
	}
	path := filepath.Join(sharedFolder, name)
	if _, err := os.Stat(path); err != nil {
		missing(t, path)
	}
	return path
}

// Need returns the path of a program, and stops the test unless it is installed.
// A name such as svm-train means LIBSVM's, even if ours comes first on the PATH.
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := peer.LookPath(program)
	if err != nil {
		missing(t, fmt.Sprintf("%s: %v", program, err))
	}
	return path
}

// Run returns what an installed program prints, and fails the test if the program fails.
func Run(t testing.TB, program string, arguments ...string) string {
	t.Helper()
	output, err := exec.Command(Need(t, program), arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, arguments, err, output)
	}
	return string(output)
}

// Judge fails the test unless the named script in the reference folder's judge passes.
func Judge(t testing.TB, script string, arguments ...string) {
	t.Helper()
	Python(t, append([]string{Shared(t, filepath.Join("judge", script))}, arguments...)...)
}

// Python returns what Debian's Python prints. It needs scikit-learn.
func Python(t testing.TB, arguments ...string) string {
	t.Helper()
	if _, err := os.Stat("/usr/lib/python3/dist-packages/sklearn"); err != nil {
		missing(t, "Debian's python3-sklearn")
	}
	return Run(t, "/usr/bin/python3", arguments...)
}
