package split

import (
	"cmp"
	"hash/crc64"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/alfpgm/alsvm/data"
)

// findCopies returns a key for each row, which its copies share, and how many rows repeat another, or 0 if that is natural.
// Rows that differ in a time, an identifier or the form of a text are often events of their own, so more must be alike, and their labels agree.
func findCopies(set *data.Set) (keys []uint64, count int) {
	const leastShare, leastNearShare, leastAgreement = 0.05, 0.2, 0.9
	exact, near := likeness{set: set}, likeness{set: set, skipped: map[int]bool{}}
	for _, c := range candidates(set, nil) {
		switch isFeature := c.isFeature(); {
		case c.Kind == data.Text && isFeature:
			near.skipped[c.Position], near.texts = true, append(near.texts, c.plainTexts())
		case c.isDate():
			near.skipped[c.Position] = true
		case (c.Kind == data.Category || c.Kind == data.Text) && !isFeature: // numbers may have been added after copying
			near.skipped[c.Position], exact.names = true, append(exact.names, c)
		}
	}
	if len(near.skipped) > 0 {
		keys, count = near.copies(leastNearShare)
		if count > 0 && float64(count) >= leastAgreement*float64(countRepeats(slices.Clone(keys))) {
			return keys, count
		}
	}
	return exact.copies(leastShare)
}

// A likeness says what rows must share to be copies: their features, but for those of the skipped columns, and these texts.
type likeness struct {
	set     *data.Set
	skipped map[int]bool // by position
	texts   [][]string
	names   []candidate // rows that differ in these do not count as copies, though they stay together
}

// copies counts the rows that repeat another, label and all. Where columns have few values, new
// rows will be repeats too. So copies must be far more than are left once each column is shuffled.
func (l likeness) copies(leastShare float64) (keys []uint64, count int) {
	const leastCopies, timesChance = 5, 4
	keys = l.hash(nil)
	whole := slices.Clone(keys)
	for row, label := range l.set.Labels {
		whole[row] += mix(math.Float64bits(label))
		for _, c := range l.names {
			whole[row] = mix(whole[row] ^ math.Float64bits(c.cell(row).Number))
		}
	}
	count = countRepeats(whole)
	if float64(count) < max(leastShare*float64(len(keys)), leastCopies) || count <= timesChance*countRepeats(l.hash(NewShuffler(0).Shuffle(All(len(keys))))) {
		return keys, 0
	}
	return keys, count
}

func countRepeats(hashes []uint64) int {
	slices.Sort(hashes)
	return len(hashes) - len(slices.Compact(hashes))
}

// hash sums a hash of each nonzero value and each text for its row. Given an order, it deals out each column in another way.
func (l likeness) hash(order []int) []uint64 {
	hashes, features := make([]uint64, len(l.set.Rows)), l.set.Schema.Features()
	add := func(row, column int, hash uint64) {
		if order != nil {
			row = (order[row] + int(mix(uint64(column))%uint64(len(order)))) % len(order)
		}
		hashes[row] += mix(hash)
	}
	for r, row := range l.set.Rows {
		for i, index := range row.Indices {
			column := int(index)
			if column >= 1 && column <= len(features) { // a column's indicators move together
				column = features[index-1].Column.Position
			}
			if row.Values[i] != 0 && !l.skipped[column] {
				add(r, column, math.Float64bits(row.Values[i])^mix(uint64(index)))
			}
		}
		for i, texts := range l.texts {
			hash := crc64.Checksum([]byte(texts[r]), crcTable)
			if order != nil && len(texts[r]) >= longText {
				hash = uint64(r)
			}
			add(r, -1-i, hash^mix(uint64(-1-i)))
		}
	}
	return hashes
}

// longText is the bytes from which a text does not come again by chance.
const longText = 20

var crcTable = crc64.MakeTable(crc64.ECMA)

// plainTexts returns each text in lower case, without spaces and punctuation, and without a short prefix before another row's text.
func (c candidate) plainTexts() []string {
	const longestPrefix = 24
	texts, originals := make([]string, len(c.set.Rows)), map[string]string{}
	for row := range texts {
		texts[row] = strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || unicode.IsPunct(r) {
				return -1
			}
			return unicode.ToLower(r)
		}, c.cell(row).Text)
	}
	for _, text := range slices.SortedFunc(slices.Values(texts), func(a, b string) int { return len(a) - len(b) }) {
		original := text
		for cut := range min(longestPrefix, len(text)/3, len(text)-longText) {
			original = cmp.Or(originals[text[cut+1:]], original)
		}
		originals[text] = original
	}
	for row, text := range texts {
		texts[row] = originals[text]
	}
	return texts
}

// mix is a step of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
