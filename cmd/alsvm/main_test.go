package main

import (
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"alsvm": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", RequireExplicitExec: true, Setup: func(env *testscript.Env) error {
		folder, err := filepath.Abs(testenv.Data(""))
		env.Setenv("DATA", folder)
		return err
	}})
}
