package manual

import (
	"fmt"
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
	mainPackage = regexp.MustCompile(`(?m)^package main$`)
	address     = regexp.MustCompile(`(localhost|127\.0\.0\.1):\d+`)
	longFlag    = regexp.MustCompile(`--[a-z][a-z0-9-]+`)
	commandName = regexp.MustCompile(`(?m)^  ([a-z]+)  `)
)

// TestTranscripts follows each page in a new folder, with testdata in it and alsvm on the PATH.
//
// A go block with "package main" becomes main.go. In a console block, the lines that start with "$ " are commands, and
// the others are what those print, with "…" for any text. CLONE stands for the checkout, and a last "&" leaves a server running.
func TestTranscripts(t *testing.T) {
	install(t)
	for _, page := range pages(t) {
		if text := read(t, page); strings.Contains(text, "```console") || mainPackage.MatchString(text) {
			t.Run(page, func(t *testing.T) { follow(t, text) })
		}
	}
}

func TestFlagsAreListed(t *testing.T) {
	install(t)
	listed := map[string]bool{"--help": true}
	for _, flag := range longFlag.FindAllString(read(t, "docs/reference/commands.md")+read(t, "docs/reference/tables.md"), -1) {
		listed[flag] = true
	}
	commands := commandName.FindAllStringSubmatch(run(t, "alsvm --help"), -1)
	if len(commands) == 0 {
		t.Fatal("the help lists no commands")
	}
	for _, command := range commands {
		for _, flag := range longFlag.FindAllString(run(t, "alsvm help "+command[1]), -1) {
			if !listed[flag] {
				t.Errorf("the reference lacks %s of %s", flag, command[1])
			}
		}
	}
}

// install puts a fresh alsvm on the PATH.
func install(t *testing.T) {
	if !testenv.Long() {
		t.Skip("needs ALSVM_LONG=1")
	}
	commands := t.TempDir()
	t.Setenv("GOPROXY", "off")
	testenv.Run(t, "go", "-C", clone, "build", "-o", commands, "./cmd/alsvm")
	t.Setenv("PATH", commands+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func follow(t *testing.T, page string) {
	t.Chdir(t.TempDir())
	check(t, os.Symlink(filepath.Join(clone, "testdata"), "testdata"))
	page = address.ReplaceAllString(page, freeAddress(t)) // the page's port may be taken
	isShown := true
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch language, text := block[1], block[2]; {
		case language == "go" && mainPackage.MatchString(text):
			build(t, text)
			isShown = false
		case language == "console":
			replay(t, text)
			isShown = true
		}
	}
	if !isShown {
		t.Error("no console block shows what the last program prints")
	}
}

func replay(t *testing.T, transcript string) {
	var got, want strings.Builder
	for line := range strings.Lines(transcript) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			got.WriteString(run(t, strings.TrimSpace(command)))
		} else {
			want.WriteString(line)
		}
	}
	pattern := regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(want.String()), "…", ".*") + `$`)
	if !pattern.MatchString(got.String()) {
		t.Errorf("the commands print\n%sand the page shows\n%s", &got, &want)
	}
}

// build stands in for the page's "go mod" commands, which need the network. It takes the checkout's versions.
func build(t *testing.T, source string) {
	for _, name := range []string{"go.mod", "go.sum"} {
		check(t, os.WriteFile(name, []byte(read(t, name)), 0o600))
	}
	check(t, os.WriteFile("main.go", []byte(source), 0o600))
	testenv.Run(t, "go", "mod", "edit", "-module=example.com/program", "-require="+module+"@v0.0.0", "-replace="+module+"="+clone)
	testenv.Run(t, "go", "build", "-o", "program")
}

// run returns a command's standard output.
func run(t *testing.T, command string) string {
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
