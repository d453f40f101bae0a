package data

import (
	"hash/maphash"
	"strings"
)

// A lexicon numbers different texts from 0, as they first appear. It finds them by linear probing,
// which for a million identifiers or timestamps takes a fraction of a map's time and memory.
type lexicon struct {
	texts []string
	slots []slot // a power of two, and at most half full
}

type slot struct {
	hash uint32
	end  int32 // the text's place plus 1, or 0 in a free slot
}

var lexiconSeed = maphash.MakeSeed()

func (l *lexicon) add(word string) int {
	if 2*len(l.texts) >= len(l.slots) {
		old := l.slots
		l.slots = make([]slot, max(2*len(old), 8))
		for _, s := range old {
			if s.end > 0 {
				*l.find(s.hash, l.texts[s.end-1]) = s
			}
		}
	}
	hash := uint32(maphash.String(lexiconSeed, word))
	s := l.find(hash, word)
	if s.end == 0 {
		l.texts = append(l.texts, strings.Clone(word)) // or it would keep its whole line
		*s = slot{hash, int32(len(l.texts))}
	}
	return int(s.end - 1)
}

// find returns a text's slot, or the free one that it would take.
func (l *lexicon) find(hash uint32, word string) *slot {
	for at := hash; ; at++ {
		if s := &l.slots[at&uint32(len(l.slots)-1)]; s.end == 0 || s.hash == hash && l.texts[s.end-1] == word {
			return s
		}
	}
}

func textsOf(lexicons []lexicon) [][]string {
	return convert(lexicons, func(l lexicon) []string { return l.texts })
}
