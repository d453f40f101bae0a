package cli

import (
	"errors"
	"fmt"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/setting"
)

func TestProblemsEndWithACommand(t *testing.T) {
	problems := fmt.Errorf("my data.csv: %w", &data.TableError{Problems: []*diag.Message{diag.New("", "one"), diag.New("", "two")}, Remedy: []diag.Setting{setting.Ignore.Column(1), setting.FillMissing}})
	const want = "my data.csv: the table has 2 problems:\n  one\n  two\nThis command gets past them all:\n  alsvm train --ignore 1 --missing mean 'my data.csv'"
	if got := describeError(problems, []string{"alsvm", "train", "my data.csv"}); got != want {
		t.Error(got)
	}
	if got := describeError(errors.New("a\nb"), nil); got != "a; b" {
		t.Error(got)
	}
}
