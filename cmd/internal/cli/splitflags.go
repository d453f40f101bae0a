package cli

import (
	"errors"
	"fmt"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/svm"
)

func (o *problemOptions) addSplitFlags(f *flags) {
	by := func(kind svm.SplitKind) func(string) error {
		return func(column string) error {
			o.settings.Split = svm.Split{Kind: kind, Column: column}
			return nil
		}
	}
	f.Func("group", "keep the rows with one value of `COLUMN` in one fold, and do not learn from that column", by(svm.SplitGroup))
	f.Func("time", "score only on rows that are later in `COLUMN` than those trained on", by(svm.SplitTime))
	f.addWords("split", "`HOW` to draw folds without --group or --time: auto, as the data calls for; random; or copies, which keeps equal rows together",
		namesUpTo(svm.SplitCopies), func(i int) { o.settings.Split = svm.Split{Kind: svm.SplitKind(i)} })
}

func (o *problemOptions) settleSplit(f *flags) error {
	if f.Changed("group") && f.Changed("time") || f.Changed("split") && (f.Changed("group") || f.Changed("time")) {
		return errors.New("--group, --time and --split each say how to draw the folds; give one of them")
	}
	if o.settings.Split.Kind == svm.SplitGroup {
		o.ReadSettings = o.Ignoring(o.settings.Split.Column)
	}
	return nil
}

// chooseSplit settles the split, and drops a column that names groups. Without folds, no other split matters.
func (o *trainOptions) chooseSplit(set *data.Set) (*data.Set, error) {
	s := o.settings
	hasFolds := s.Split.Column != "" || o.searches || !s.AsLIBSVM && (s.Probabilities || o.folds != 0)
	if !hasFolds && (s.AsLIBSVM || set.Schema == nil) {
		return set, nil
	}
	split, without, err := svm.ChooseSplit(set, s.Split)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", set.Source, err)
	}
	if hasFolds || without != set {
		o.settings.Split = split
	}
	return without, nil
}

type splitReport struct {
	Split       string `json:"split"`
	SplitColumn string `json:"split_column,omitempty"`
}

func newSplitReport(s svm.Split) splitReport { return splitReport{s.Kind.String(), s.Column} }

// splitLine says what was chosen from the data, and why.
func splitLine(s svm.Split) (lines string) {
	if s.Reason != "" {
		effect := map[svm.SplitKind]string{
			svm.SplitCopies: "copies stay in one fold", svm.SplitGroup: "it is no feature, and each group stays in one fold", svm.SplitTime: "only later rows are scored",
		}[s.Kind]
		lines = fmt.Sprintf("Split: %s, so %s (--split random does not).\n", s.Reason, effect)
	}
	if s.UnusedTime != "" {
		lines += fmt.Sprintf("The folds are random in time. If new rows will be later ones, score with --time %s.\n", text.Show(shellWord(s.UnusedTime)))
	}
	return lines
}
