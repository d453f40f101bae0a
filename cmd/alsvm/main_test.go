package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/alfpgm/alsvm/cmd/internal/cli"
	"github.com/alfpgm/alsvm/internal/dev/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"alsvm": main,
		// Under their own names these would hide the installed LIBSVM.
		"our-train":   func() { os.Exit(cli.SVMTrain(os.Args[1:])) },
		"our-predict": func() { os.Exit(cli.SVMPredict(os.Args[1:])) },
		"our-scale":   func() { os.Exit(cli.SVMScale(os.Args[1:])) },
	})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", RequireExplicitExec: true, Setup: func(env *testscript.Env) error {
		folder, err := filepath.Abs(testenv.Data(""))
		env.Setenv("DATA", folder)
		return err
	}})
}
