package svm

import (
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/models"
)

// A pair is the problem between two classes. The types without classes have a single one, with all rows positive.
type pair struct{ number, positive, negative int }

// column returns the place of this pair among the coefficients of a row of one of its classes.
func (p pair) column(class int) int {
	if class == p.positive {
		return p.negative - 1
	}
	return p.positive
}

// pairs lists them in the order of a model. They may be millions, so it keeps nothing for each unless it must.
type pairs struct {
	count    int
	members  [][]int // by class, of which there are two at least
	shuffled [][]int // by pair: the rows in the order of the folds for probabilities, if there are such
}

func listPairs(c classes, settings Settings, random *split.Shuffler) pairs {
	ps := pairs{count: c.pairs(), members: c.members()}
	if !settings.Type.IsClassifier() {
		ps.count, ps.members = 1, append(ps.members, nil)
	}
	if settings.Probabilities && settings.Type != models.OneClass {
		for p := range ps.all {
			ps.shuffled = append(ps.shuffled, random.Shuffle(ps.appendRows(make([]int, 0, ps.size(p)), p)))
		}
	}
	return ps
}

func (ps *pairs) all(yield func(pair) bool) {
	for p := firstPair; p.number < ps.count && yield(p); {
		p = pair{p.number + 1, p.positive, p.negative + 1}
		if p.negative == len(ps.members) {
			p.positive, p.negative = p.positive+1, p.positive+2
		}
	}
}

var firstPair = pair{negative: 1}

func (ps *pairs) size(p pair) int { return len(ps.members[p.positive]) + len(ps.members[p.negative]) }

func (ps *pairs) appendRows(rows []int, p pair) []int {
	return append(append(rows, ps.members[p.positive]...), ps.members[p.negative]...)
}

// tasksOfEach counts a pair's own, and one for each of its folds for probabilities.
func (ps *pairs) tasksOfEach() int {
	if ps.shuffled == nil {
		return 1
	}
	return 1 + calibrationFolds
}
