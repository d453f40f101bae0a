package synthetic

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Prose returns a CSV table of "note" and "topic". Half of a note's words belong to its topic, and the others to all.
// The words are made of the alphabet's letters, and joined by the space. The seed changes only the notes.
func Prose(seed uint64, rows, topics int, alphabet, space string) string {
	const wordsOfEach, wordLength, noteLength = 12, 4, 8
	letters, random := []rune(alphabet), rand.New(rand.NewPCG(0, 0))
	words := make([]string, (topics+1)*wordsOfEach)
	for i := range words {
		for range wordLength {
			words[i] += string(letters[random.IntN(len(letters))])
		}
	}
	random = rand.New(rand.NewPCG(seed, 1))
	var table strings.Builder
	table.WriteString("note,topic\n")
	for r := range rows {
		note := make([]string, noteLength)
		for i := range note {
			note[i] = words[(i%2)*(r%topics+1)*wordsOfEach+random.IntN(wordsOfEach)]
		}
		fmt.Fprintf(&table, "%s,%d\n", strings.Join(note, space), r%topics+1)
	}
	return table.String()
}

// Latin is an alphabet for [Prose].
const Latin = "abcdefghijklmnopqrstuvwxyz"
