//go:build unix

package svm_test

import (
	"errors"
	"os"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

func TestWhatIsSavedOfPrivateDataIsPrivate(t *testing.T) {
	t.Chdir(t.TempDir())
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	check(os.WriteFile("rows", []byte("1 1:1\n2 1:2\n2 1:3\n"), 0o600))
	set, err := data.Load("rows")
	check(err)
	result, err := svm.Train(t.Context(), set.Subset([]int{0, 1}), svm.Settings{Checkpoint: "checkpoint"})
	check(err)
	check(result.Model.Save("model"))
	model, err := models.Load("model")
	check(errors.Join(err, model.Plain().Save("plain")))
	for _, path := range []string{"checkpoint", "model", "plain"} {
		if info, _ := os.Stat(path); info.Mode() != 0o600 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
	}
}
