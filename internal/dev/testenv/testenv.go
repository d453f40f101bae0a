// Package testenv gives tests the things that live outside their package.
package testenv

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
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
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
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

// Shared returns the path of a file in the reference folder beside the checkout.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		missing(t, path)
	}
	return path
}

// Need stops the test unless a program is installed.
func Need(t testing.TB, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		missing(t, program)
	}
}

// Run returns what an installed program prints, and fails the test if the program fails.
func Run(t testing.TB, program string, arguments ...string) string {
	t.Helper()
	Need(t, program)
	output, err := exec.Command(program, arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, arguments, err, output)
	}
	return string(output)
}

// Judge fails the test unless the named script in the reference folder's judge passes.
func Judge(t testing.TB, script string, arguments ...string) {
	t.Helper()
	const python = "/usr/bin/python3"
	path := Shared(t, filepath.Join("judge", script))
	if _, err := os.Stat("/usr/lib/python3/dist-packages/sklearn"); err != nil {
		missing(t, "Debian's python3-sklearn")
	}
	Run(t, python, append([]string{path}, arguments...)...)
}
