package mps

// The sets of RHS, RANGES or BOUNDS are alternatives, of which the first counts.
type sets struct {
	first         string
	values        map[setKey]float64 // of the first
	later         []laterSet
	isAlternative map[string]bool // a later set gives a value that the first gives too
}

// A setKey is a row, or a column with a kind of bound.
type setKey struct{ kind, name string }

type laterSet struct {
	name string
	line int
}

func newSets() *sets { return &sets{values: map[setKey]float64{}, isAlternative: map[string]bool{}} }

// admit reports whether a value counts. One without a set's name belongs to the first set.
func (p *parser) admit(set string, key setKey, value float64) (bool, error) {
	s := p.sets[p.section]
	if s.first == "" {
		s.first = set
	}
	before, given := s.values[key]
	if set != "" && set != s.first {
		alternative, known := s.isAlternative[set]
		if !known {
			s.later = append(s.later, laterSet{set, p.line})
		}
		s.isAlternative[set] = alternative || given
		return false, nil
	}
	if given && before != value {
		return false, p.fault(key.name, p.section+" gives it a second value, and readers differ on which counts; keep one")
	}
	s.values[key] = value
	return true, nil
}

// checkSets refuses a set that only adds to the first, since some writers spread one problem over several.
func (p *parser) checkSets(section string) error {
	s := p.sets[section]
	for _, later := range s.later {
		p.line = later.line
		if !s.isAlternative[later.name] {
			return p.fault(later.name, naming("this set of "+section+" may replace the set %s or add to it; give both one name, or remove one", s.first))
		}
		p.warn("several-sets", section+" has the sets %s and %s, of which the first is used", s.first, later.name)
	}
	return nil
}
