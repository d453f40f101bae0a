// Package manual tests the programs that the README and the manual show.
//
// A program is a go block with "package main". The console blocks between it and the page's next program say how it runs.
// Their lines that start with "$ " are commands, and the others are what those print. The commands run in a new folder
// with the program as main.go and alsvm on the PATH. CLONE stands for the checkout, and a last "&" leaves a server running.
package manual

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

const module = "github.com/alfpgm/alsvm"

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	mainPackage = regexp.MustCompile(`(?m)^package main$`)
	address     = regexp.MustCompile(`(localhost|127\.0\.0\.1):\d+`)
)

type program struct{ source, session string }

func programsOf(page string) (programs []program) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch language, text := block[1], block[2]; {
		case language == "go" && mainPackage.MatchString(text):
			programs = append(programs, program{source: text})
		case language == "console" && len(programs) > 0:
			programs[len(programs)-1].session += text
		}
	}
	return programs
}

func TestPrograms(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs ALSVM_LONG=1")
	}
	clone, commands := filepath.Dir(testenv.Data("")), t.TempDir()
	t.Setenv("GOPROXY", "off")
	testenv.Run(t, "go", "-C", clone, "build", "-o", commands, "./cmd/alsvm")
	t.Setenv("PATH", commands+string(os.PathListSeparator)+os.Getenv("PATH"))

	pages := []string{"README.md"}
	check(t, fs.WalkDir(os.DirFS(clone), "docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	}))
	found := 0
	for _, page := range pages {
		text, err := os.ReadFile(filepath.Join(clone, page))
		check(t, err)
		for _, p := range programsOf(string(text)) {
			found++
			t.Run(page, func(t *testing.T) { p.test(t, clone) })
		}
	}
	if found == 0 {
		t.Error("no page has a program")
	}
}

func (p program) test(t *testing.T, clone string) {
	t.Chdir(t.TempDir())
	own := freeAddress(t) // the page's port may be taken
	build(t, address.ReplaceAllString(p.source, own), clone)

	var got, want strings.Builder
	for line := range strings.Lines(address.ReplaceAllString(p.session, own)) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			got.WriteString(run(t, strings.TrimSpace(command), clone))
		} else {
			want.WriteString(line)
		}
	}
	if want.Len() == 0 {
		t.Fatal("no console block shows what the program prints")
	}
	if got.String() != want.String() {
		t.Errorf("the commands print\n%sand the page shows\n%s", &got, &want)
	}
}

// build stands in for the page's "go mod" commands, which need the network. It takes the checkout's versions.
func build(t *testing.T, source, clone string) {
	for _, name := range []string{"go.mod", "go.sum"} {
		content, err := os.ReadFile(filepath.Join(clone, name))
		check(t, errors.Join(err, os.WriteFile(name, content, 0o600)))
	}
	check(t, os.WriteFile("main.go", []byte(source), 0o600))
	testenv.Run(t, "go", "mod", "edit", "-module=example.com/program", "-require="+module+"@v0.0.0", "-replace="+module+"="+clone)
	testenv.Run(t, "go", "build", "-o", "program")
}

// run returns a command's standard output.
func run(t *testing.T, command, clone string) string {
	if strings.HasPrefix(command, "go mod ") {
		return ""
	}
	command, isServer := strings.CutSuffix(command, "&")
	script := strings.NewReplacer(
		"CLONE", fmt.Sprintf("%q", clone),
		"go run .", "exec ./program",
		"curl ", "curl --noproxy '*' --retry 6 --retry-connrefused ", // the server may still be starting
	).Replace(command)
	process := exec.CommandContext(t.Context(), testenv.Need(t, "sh"), "-c", script)
	process.Stderr = t.Output()
	if isServer {
		check(t, process.Start())
		t.Cleanup(func() { _ = process.Wait() }) // the test's end kills it
		return ""
	}
	output, err := process.Output()
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return string(output)
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	check(t, listener.Close())
	return listener.Addr().String()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
