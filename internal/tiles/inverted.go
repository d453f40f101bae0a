package tiles

import (
	"math/bits"
	"slices"

	"github.com/alfpgm/alsvm/internal/simd"
)

// An invertedIndex lists, for each feature, the columns that have it. Some hundred columns have few of a
// vocabulary's words, so only those get a list, and a bitmap that stays near the core says which.
type invertedIndex[T simd.Float] struct {
	features []featureWord
	first    []int // where each list begins, and the last ends
	postings []posting[T]
}

// A featureWord stands for 64 features.
type featureWord struct {
	listed uint64
	before int // the lists of earlier words
}

type posting[T simd.Float] struct {
	column int32
	value  T
}

// locate returns the number of a feature's list. It counts the lists that the feature has: 0 or 1.
func locate(words []featureWord, feature int32) (list, count int) {
	word, bit := words[uint32(feature)/64], uint32(feature)%64
	return word.before + bits.OnesCount64(word.listed&(1<<bit-1)), int(word.listed >> bit & 1)
}

// build sorts the rows' nonzeros by feature, by counting.
func (x *invertedIndex[T]) build(m *matrix[T], rows []int32) {
	x.features = append(x.features[:0], make([]featureWord, m.features/64+1)...)
	words := x.features
	for _, r := range rows {
		features, _ := m.sparseRow(r)
		for _, f := range features {
			words[uint32(f)/64].listed |= 1 << (uint32(f) % 64)
		}
	}
	lists := 0
	for i := range words {
		words[i].before = lists
		lists += bits.OnesCount64(words[i].listed)
	}
	x.first = append(x.first[:0], make([]int, lists+1)...)
	first := x.first
	for _, r := range rows {
		features, _ := m.sparseRow(r)
		for _, f := range features {
			list, _ := locate(words, f)
			first[list]++
		}
	}
	total := 0
	for list, count := range first {
		total += count
		first[list] = total
	}
	postings := slices.Grow(x.postings[:0], total)[:total]
	for j, r := range slices.Backward(rows) {
		features, values := m.sparseRow(r)
		for i, f := range features {
			list, _ := locate(words, f)
			first[list]--
			postings[first[list]] = posting[T]{int32(j), values[i]}
		}
	}
	x.postings = postings
}

// A match is a list that one of a row's nonzeros has.
type match[T simd.Float] struct {
	from, to int // among the postings; at first, from is the list's number
	head     posting[T]
	value    T
}

// matches is one thread's memory for some of them.
type matches[T simd.Float] [128]match[T]

// addProducts adds a row's dot product with each column to the line. Most lists are short and out of the
// cache. So loops without branches first find them and load their heads, and the core can wait for many at once.
func (x *invertedIndex[T]) addProducts(line []T, features []int32, values []T, memory *matches[T]) {
	for from := 0; from < len(features); from += len(memory) {
		to := min(from+len(memory), len(features))
		found := memory.find(x.features, features[from:to], values[from:to])
		x.loadHeads(found)
		x.addLists(line, found)
	}
}

func (m *matches[T]) find(words []featureWord, features []int32, values []T) []match[T] {
	used := 0
	for i, value := range values[:len(features)] {
		list, count := locate(words, features[i])
		m[used].from, m[used].value = list, value
		used += count
	}
	return m[:used]
}

func (x *invertedIndex[T]) loadHeads(found []match[T]) {
	first, postings := x.first, x.postings
	for i := range found {
		m := &found[i]
		m.from, m.to = first[m.from], first[m.from+1]
	}
	for i := range found {
		found[i].head = postings[found[i].from]
	}
}

func (x *invertedIndex[T]) addLists(line []T, found []match[T]) {
	postings := x.postings
	for i := range found {
		m := &found[i]
		value := m.value
		line[m.head.column] += value * m.head.value
		for _, p := range postings[m.from+1 : m.to] {
			line[p.column] += value * p.value
		}
	}
}
