package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/data"
)

const scaleHelp = `Scales each feature of DATA to a range, and writes the rows in LIBSVM's format to standard
output. Save the training data's ranges with -s, and apply them to test data with -r.
To scale a table as a model does, use "alsvm encode".`

type scaleOptions struct {
	tableOptions
	outputs
	to            data.Interval
	labels        []float64
	save, restore string
	drop          bool
}

func scale(f *flags) action {
	o := new(scaleOptions)
	f.Float64VarP(&o.to.Min, "lower", "l", -1, "lower limit `L` of the features")
	f.Float64VarP(&o.to.Max, "upper", "u", 1, "upper limit `U` of the features")
	f.Float64SliceVarP(&o.labels, "labels", "y", nil, "scale the labels too, to `LOWER UPPER`")
	f.StringVarP(&o.save, "save", "s", "", "save the ranges to `FILE`")
	f.StringVarP(&o.restore, "restore", "r", "", "take the ranges and limits from `FILE`")
	f.BoolVar(&o.drop, "drop", false, "with -r, leave out the features that lie past the file's last")
	o.addForce(f)
	o.addTableFlags(f)
	f.respell = joinLabelLimits
	return o.run
}

// joinLabelLimits makes one argument of the two after -y.
func joinLabelLimits(arguments []string) []string {
	if at := slices.IndexFunc(arguments, func(a string) bool { return a == "-y" || a == "--labels" }); at >= 0 && at+2 < len(arguments) {
		return slices.Concat(arguments[:at+1], []string{arguments[at+1] + "," + arguments[at+2]}, arguments[at+3:])
	}
	return arguments
}

func (o *scaleOptions) run(ctx context.Context, files []string) error {
	valid := func(lower, upper float64) bool { return lower < upper && upper-lower < 1e300 }
	switch {
	case !valid(o.to.Min, o.to.Max) || o.labels != nil && (len(o.labels) != 2 || !valid(o.labels[0], o.labels[1])):
		return errors.New("each lower limit must be below its upper limit")
	case o.save != "" && o.restore != "":
		return errors.New("-s and -r cannot be used together")
	}
	if err := o.check(ctx, []string{files[0], o.restore}, output{o.save, rangeKind}); err != nil {
		return err
	}
	set, err := o.readData(files[0])
	if err != nil {
		return err
	}
	if set.Weights != nil {
		return fmt.Errorf("%s gives its rows weights, which LIBSVM's format cannot hold; train on it with --scale, or remove them", set.Source)
	}
	s := data.FitScaling(set, o.to)
	if o.labels != nil {
		s.ScalesLabels, s.LabelsTo = true, data.Interval{Min: o.labels[0], Max: o.labels[1]}
	}
	if o.restore != "" {
		s, err = restoreScaling(o.restore, set, s, o.drop || speaksLIBSVM)
	} else if o.save != "" {
		err = o.write(ctx, o.save, s.Write)
	}
	if err != nil {
		return err
	}
	warn(o.notices)
	return o.stream(ctx, standard, func(w *bufio.Writer) error {
		added, err := writeScaled(w, set, s, 6, "\n") // as svm-scale does
		if added > 0 {
			warnf("scaling added %d nonzeros; if the features are sparse and not negative, -l 0 keeps them sparse", added)
		}
		return err
	})
}

// restoreScaling keeps the fitted scaling of the labels if the file has none. A feature between
// those of the file was constant in training, so it is right to drop it.
func restoreScaling(path string, set *data.Set, fitted *data.Scaling, dropsAny bool) (*data.Scaling, error) {
	if set.Schema != nil && !isBareNumbers(set.Schema) {
		return nil, fmt.Errorf(`%s is a table, and a range file does not say how its columns, categories and classes were numbered; "alsvm encode DATA MODEL" writes its rows as a model sees them`, set.Source)
	}
	s, err := readInput(path, data.ReadScaling)
	if err != nil {
		return nil, err
	}
	if !s.ScalesLabels {
		s.ScalesLabels, s.LabelsFrom, s.LabelsTo = fitted.ScalesLabels, fitted.LabelsFrom, fitted.LabelsTo
	}
	dropped := slices.DeleteFunc(fitted.Features, func(f data.FeatureRange) bool { return s.Keeps(f.Index) })
	if len(dropped) == 0 {
		return s, nil
	}
	if last := dropped[len(dropped)-1].Index; !dropsAny && (len(s.Features) == 0 || last > s.Features[len(s.Features)-1].Index) {
		return nil, fmt.Errorf("%s has feature %d, but %s ends before it, and may be of other data; --drop leaves such features out", set.Source, last, displayName(path))
	}
	warnf("%s has no range for %d features of the data, first for index %d; they are dropped", displayName(path), len(dropped), dropped[0].Index)
	return s, nil
}

// isBareNumbers reports whether a table's features and labels are its cells by position, whatever its other rows are.
func isBareNumbers(s *data.Schema) bool {
	return len(s.Classes) == 0 && !s.FillMissing && !slices.ContainsFunc(s.Columns, func(c data.Column) bool {
		return c.Name != "" || c.Kind != data.Number || c.Unit != ""
	})
}

// writeScaled gives labels 17 digits, and features the given number, or -1 for all. It counts the nonzeros that scaling adds.
func writeScaled(w *bufio.Writer, set *data.Set, s *data.Scaling, digits int, lineEnd string) (added int, err error) {
	for r, row := range set.Rows {
		scaled := s.Row(row)
		if err := scaled.Validate(); err != nil {
			return 0, set.Locate(&data.RowError{Row: r, Err: fmt.Errorf("after scaling, %w", err)})
		}
		line := append(strconv.AppendFloat(w.AvailableBuffer(), s.Label(set.Labels[r]), 'g', 17, 64), ' ')
		for i, index := range scaled.Indices {
			line = append(strconv.AppendInt(line, int64(index), 10), ':')
			line = append(strconv.AppendFloat(line, scaled.Values[i], 'g', digits, 64), ' ')
		}
		if _, err := w.Write(append(line, lineEnd...)); err != nil {
			return 0, err
		}
		added += len(scaled.Indices) - len(row.Indices)
	}
	return added, nil
}
