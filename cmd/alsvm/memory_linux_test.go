package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

// endless repeats a line for ever.
type endless struct {
	line string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.line[e.at:])
	e.at = (e.at + n) % len(e.line)
	return n, nil
}

func TestAJobUnderUlimitFitsOrIsRefusedInOneLine(t *testing.T) {
	for flag, kilobytes := range map[string]string{"-v": "1536000", "-d": "204800"} {
		limited := func(arguments ...string) *exec.Cmd {
			command := exec.Command("sh", append([]string{"-c", "ulimit " + flag + " " + kilobytes + ` && exec alsvm "$@"`, "sh"}, arguments...)...)
			command.Env = append(os.Environ(), "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1") // so that the threads take the same on any machine
			return command
		}
		if limited("version").Run() != nil {
			t.Skipf("this build cannot start under ulimit %s, as with the race detector", flag)
		}
		if output, err := limited("train", "-m", "100000", "--factor-memory", "100000", testenv.Data("digits.train"), scratchFile(t, "")).CombinedOutput(); err != nil {
			t.Errorf("ulimit %s: a small job: %v\n%s", flag, err, output)
		}
		want := regexp.MustCompile(`^alsvm: .*out of memory: .* the limit is (1500|200) MB \(ulimit ` + flag + `\).*\n$`)
		for _, line := range []string{"1 1:1 2:1 3:1 4:1 5:1 6:1 7:1 8:1 9:1\n", "1,2,3\n"} {
			command := limited("train", "-", scratchFile(t, ""))
			command.Stdin = &endless{line: strings.Repeat(line, 1000)}
			if output, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != 1 || !want.Match(output) {
				t.Errorf("ulimit %s: endless rows like %q: %v\n%.400s", flag, line, command.ProcessState, output)
			}
		}
	}
}
