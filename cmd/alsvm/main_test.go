package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/alfpgm/alsvm/cmd/internal/cli"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/internal/testenv/peer"
)

func TestMain(m *testing.M) {
	commands := map[string]func(){"alsvm": main}
	for name, command := range map[string]func([]string) int{"train": cli.SVMTrain, "predict": cli.SVMPredict, "scale": cli.SVMScale} {
		commands["our-"+name] = func() { cli.Exit(command(os.Args[1:])) }
		// Ours come first on the PATH, as after "go install", and the tests must find LIBSVM's behind them.
		commands["svm-"+name] = commands["our-"+name]
	}
	testscript.Main(m, commands)
}

// In a script, "libsvm svm-train …" runs LIBSVM's program, and [libsvm] says whether it is installed.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			folder, err := filepath.Abs(testenv.Data(""))
			env.Setenv("DATA", folder)
			return err
		},
		Condition: func(name string) (bool, error) {
			if name != "libsvm" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			_, err := peer.LookPath("svm-train")
			return err == nil || os.Getenv("CI") == "true", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"libsvm": func(script *testscript.TestScript, mustFail bool, words []string) {
				path, err := peer.LookPath(words[0])
				script.Check(err)
				if err := script.Exec(path, words[1:]...); (err != nil) != mustFail {
					script.Fatalf("%s ended with the error %v", path, err)
				}
			},
		},
	})
}

// Only our svm-train warns of a flag that has no effect.
func TestThePeerIsLIBSVM(t *testing.T) {
	arguments := []string{"-q", "-s", "1", "-c", "3", testenv.Data("wine.train"), scratchFile(t, "")}
	if output, err := exec.Command("svm-train", arguments...).CombinedOutput(); err != nil || len(output) == 0 {
		t.Fatalf("the first svm-train on the PATH is not ours: %q, %v", output, err)
	}
	if output := testenv.Run(t, "svm-train", arguments...); output != "" {
		t.Errorf("the peer is ours: %s", output)
	}
}
