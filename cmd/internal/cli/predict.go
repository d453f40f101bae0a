package cli

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/models"
)

const predictHelp = `Predicts each row of LIBSVM-format DATA, writes one prediction a line to OUT, and
prints the accuracy. Without OUT the predictions go to standard output, and the
accuracy to standard error. "-" is standard input or output.`

func predict(ctx context.Context, arguments []string) error {
	f := newFlags("predict", "DATA MODEL [OUT]", predictHelp)
	quiet := f.BoolP("quiet", "q", false, "print no accuracy and no progress")
	f.addThreads()
	files, err := f.parse(arguments)
	if err != nil {
		return err
	}
	output := cmp.Or(files[2], standard)
	if err := checkFiles(output, files[0], files[1]); err != nil {
		return err
	}
	model, err := readInput(files[1], models.Read)
	if err != nil {
		return err
	}
	set, err := readData(files[0])
	if err != nil {
		return err
	}
	predictions, err := predictWithProgress(ctx, model, set, *quiet)
	if err != nil {
		return err
	}
	if err := writeOutput(ctx, output, func(w io.Writer) error { return writePredictions(w, predictions) }); err != nil || *quiet {
		return err
	}
	_, err = fmt.Fprint(reportStream(output), score(model.Type, set.Labels, predictions))
	return err
}

func predictWithProgress(ctx context.Context, model *models.Model, set *data.Set, quiet bool) ([]float64, error) {
	line := newStatusLine(quiet)
	defer line.clear()
	predictions, err := model.PredictAll(ctx, set.Rows, models.PredictSettings{Progress: func(rows int) {
		line.show(func() string { return fmt.Sprintf("%d of %d rows predicted", rows, len(set.Rows)) })
	}})
	if err != nil {
		return nil, set.Locate(err)
	}
	return predictions.Values, nil
}

// writePredictions uses C's %.17g, as svm-predict does.
func writePredictions(w io.Writer, predictions []float64) error {
	buffered := bufio.NewWriter(w)
	for _, value := range predictions {
		if _, err := buffered.Write(append(strconv.AppendFloat(buffered.AvailableBuffer(), value, 'g', 17, 64), '\n')); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

// score returns svm-predict's closing lines.
func score(t models.Type, truth, predictions []float64) string {
	n := float64(len(truth))
	if t.IsRegressor() {
		return fmt.Sprintf("Mean squared error = %.6g (regression)\nSquared correlation coefficient = %.6g (regression)\n",
			math.Pow(floats.Distance(truth, predictions, 2), 2)/n, math.Pow(stat.Correlation(truth, predictions, nil), 2))
	}
	correct := 0
	for i, label := range truth {
		if predictions[i] == label {
			correct++
		}
	}
	return fmt.Sprintf("Accuracy = %.6g%% (%d/%d) (classification)\n", float64(correct)/n*100, correct, len(truth))
}
