package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data"
)

// describeError returns an error on one line, or else a table's problems on a line each.
// After those comes the command, given with its program's name, with flags that get past them all.
func describeError(err error, command []string) string {
	table, ok := errors.AsType[*data.TableError](err)
	if !ok || len(table.Problems) == 1 {
		return strings.ReplaceAll(spell(err), "\n", "; ")
	}
	file, _, _ := strings.Cut(err.Error(), table.Problems[0].Error())
	const mostListed = 100 // after which the last entry is a count
	count := fmt.Sprint(len(table.Problems))
	if len(table.Problems) > mostListed {
		count = fmt.Sprint("over ", mostListed)
	}
	message := fmt.Sprintf("%sthe table has %s problems:", file, count)
	for _, problem := range table.Problems {
		message += "\n  " + spell(problem)
	}
	var remedy []string
	for _, s := range table.Remedy {
		remedy = append(remedy, flagFor(s))
	}
	if remedy == nil {
		return message
	}
	if len(command) < 2 || strings.HasPrefix(command[0], "svm-") { // LIBSVM's commands lack the flags
		return message + "\nWith alsvm, these flags get past them all: " + strings.Join(remedy, " ")
	}
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = shellWord(word)
	}
	return message + "\nThis command gets past them all:\n  " + strings.Join(slices.Insert(words, 2, remedy...), " ")
}

// shellWord quotes a word that a shell would split or expand.
func shellWord(word string) string {
	const safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./,:=+@%"
	if word != "" && strings.Trim(word, safe) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
