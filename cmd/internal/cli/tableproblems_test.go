package cli

import (
	"errors"
	"fmt"
	"testing"

	"github.com/alfpgm/alsvm/data"
)

func TestProblemsEndWithACommand(t *testing.T) {
	problems := fmt.Errorf("my data.csv: %w", &data.TableError{Problems: []string{"one", "two"}, Remedy: []string{"--ignore 1", "--missing mean"}})
	const want = "my data.csv: the table has 2 problems:\n  one\n  two\nThis command gets past them all:\n  alsvm train --ignore 1 --missing mean 'my data.csv'"
	if got := describeError(problems, []string{"alsvm", "train", "my data.csv"}); got != want {
		t.Error(got)
	}
	if got := describeError(errors.New("a\nb"), nil); got != "a; b" {
		t.Error(got)
	}
}
