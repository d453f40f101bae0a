package svm

import (
	"slices"

	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// A pair is the problem between two classes. The types without classes have a single one, with all rows positive.
type pair struct{ number, positive, negative int }

// allOthers is the negative class of a pair that sets one class against all others.
const allOthers = -1

// column returns the place of this pair among the coefficients of a row of one of its classes.
func (p pair) column(class int) int {
	if class == p.positive && p.negative != allOthers {
		return p.negative - 1
	}
	return p.positive
}

// pairs lists them in the order of a model. They may be millions, so it keeps nothing for each unless it must.
type pairs struct {
	count    int
	members  [][]int // by class, of which there are two at least
	shuffled [][]int // by pair: the rows in the order of the folds for probabilities, if there are such

	againstRest bool // there is a pair for each class
}

func listPairs(c classes, settings Settings, random *split.Shuffler) pairs {
	ps := pairs{count: c.pairs(), members: c.members()}
	if !settings.Type.IsClassifier() {
		ps.count, ps.members = 1, append(ps.members, nil)
	}
	if isAgainstRest(c, settings) {
		ps.count, ps.againstRest = len(c.labels), true
	}
	if settings.Probabilities && settings.Type != models.OneClass {
		for p := range ps.all {
			ps.shuffled = append(ps.shuffled, random.Shuffle(ps.appendRows(make([]int, 0, ps.size(p)), p)))
		}
	}
	return ps
}

func (ps *pairs) all(yield func(pair) bool) {
	if ps.againstRest {
		for class := 0; class < ps.count && yield(pair{class, class, allOthers}); {
			class++
		}
		return
	}
	for p := firstPair; p.number < ps.count && yield(p); {
		p = pair{p.number + 1, p.positive, p.negative + 1}
		if p.negative == len(ps.members) {
			p.positive, p.negative = p.positive+1, p.positive+2
		}
	}
}

var firstPair = pair{negative: 1}

// negatives returns the rows of a pair's negative side, class by class.
func (ps *pairs) negatives(p pair) []int {
	if p.negative == allOthers {
		return slices.Concat(slices.Concat(ps.members[:p.positive]...), slices.Concat(ps.members[p.positive+1:]...))
	}
	return ps.members[p.negative]
}

func (ps *pairs) size(p pair) int { return len(ps.members[p.positive]) + len(ps.negatives(p)) }

func (ps *pairs) appendRows(rows []int, p pair) []int {
	return append(append(rows, ps.members[p.positive]...), ps.negatives(p)...)
}

// tasksOfEach counts a pair's own, and one for each of its folds for probabilities.
func (ps *pairs) tasksOfEach() int {
	if ps.shuffled == nil {
		return 1
	}
	return 1 + calibrationFolds
}
