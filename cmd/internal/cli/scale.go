package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/alfpgm/alsvm/data"
)

const scaleHelp = `Scales each feature of DATA to a range, and writes the rows in LIBSVM's format to standard
output. Save the training data's ranges with -s, and apply them to test data with -r.`

func scale(ctx context.Context, arguments []string) error {
	f := newFlags("scale", "DATA", scaleHelp)
	var to data.Interval
	f.Float64VarP(&to.Min, "lower", "l", -1, "lower limit `L` of the features")
	f.Float64VarP(&to.Max, "upper", "u", 1, "upper limit `U` of the features")
	labels := f.Float64SliceP("labels", "y", nil, "scale the labels too, to `LOWER UPPER`")
	save := f.StringP("save", "s", "", "save the ranges to `FILE`")
	restore := f.StringP("restore", "r", "", "take the ranges and limits from `FILE`")
	var o tableOptions
	o.addTableFlags(f)
	if at := slices.IndexFunc(arguments, func(a string) bool { return a == "-y" || a == "--labels" }); at >= 0 && at+2 < len(arguments) {
		arguments = slices.Concat(arguments[:at+1], []string{arguments[at+1] + "," + arguments[at+2]}, arguments[at+3:])
	}
	files, err := f.parse(arguments)
	valid := func(lower, upper float64) bool { return lower < upper && upper-lower < 1e300 }
	switch {
	case err != nil:
		return err
	case !valid(to.Min, to.Max) || *labels != nil && (len(*labels) != 2 || !valid((*labels)[0], (*labels)[1])):
		return errors.New("each lower limit must be below its upper limit")
	case *save != "" && *restore != "":
		return errors.New("-s and -r cannot be used together")
	}
	if err := checkFiles(ctx, cmp.Or(*save, standard), files[0], *restore); err != nil {
		return err
	}
	set, err := o.readData(files[0])
	if err != nil {
		return err
	}
	warn(o.notices...)
	s := data.FitScaling(set, to)
	if *labels != nil {
		s.ScalesLabels, s.LabelsTo = true, data.Interval{Min: (*labels)[0], Max: (*labels)[1]}
	}
	if *restore != "" {
		s, err = restoreScaling(*restore, s)
	} else if *save != "" {
		err = writeOutput(ctx, *save, s.Write)
	}
	if err != nil {
		return err
	}
	return writeOutput(ctx, standard, func(w io.Writer) error { return writeScaled(w, set, s) })
}

// restoreScaling keeps the fitted scaling of the labels if the file has none.
func restoreScaling(path string, fitted *data.Scaling) (*data.Scaling, error) {
	s, err := readInput(path, data.ReadScaling)
	if err != nil {
		return nil, err
	}
	if !s.ScalesLabels {
		s.ScalesLabels, s.LabelsFrom, s.LabelsTo = fitted.ScalesLabels, fitted.LabelsFrom, fitted.LabelsTo
	}
	if dropped := slices.DeleteFunc(fitted.Features, func(f data.FeatureRange) bool { return s.Keeps(f.Index) }); len(dropped) > 0 {
		warn(fmt.Sprintf("%s has no range for %d features of the data, first for index %d; they are dropped", displayName(path), len(dropped), dropped[0].Index))
	}
	return s, nil
}

// writeScaled gives labels 17 digits and features 6, as svm-scale does.
func writeScaled(w io.Writer, set *data.Set, s *data.Scaling) error {
	buffered, before, after := bufio.NewWriterSize(w, 1<<16), 0, 0
	for r, row := range set.Rows {
		scaled := s.Row(row)
		if err := scaled.Validate(); err != nil {
			return set.Locate(&data.RowError{Row: r, Err: fmt.Errorf("after scaling, %w", err)})
		}
		line := append(strconv.AppendFloat(buffered.AvailableBuffer(), s.Label(set.Labels[r]), 'g', 17, 64), ' ')
		for i, index := range scaled.Indices {
			line = append(strconv.AppendInt(line, int64(index), 10), ':')
			line = append(strconv.AppendFloat(line, scaled.Values[i], 'g', 6, 64), ' ')
		}
		if _, err := buffered.Write(append(line, '\n')); err != nil {
			return err
		}
		before, after = before+len(row.Indices), after+len(scaled.Indices)
	}
	if after > before {
		warn(fmt.Sprintf("scaling made %d nonzeros of %d; if the features are sparse and not negative, -l 0 keeps them sparse", after, before))
	}
	return buffered.Flush()
}
