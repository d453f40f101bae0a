package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/text"
	"github.com/alfpgm/alsvm/models"
)

const predictHelp = `Predicts each row of LIBSVM-format DATA, writes one prediction a line to OUT, and
prints the accuracy. Without OUT the predictions go to standard output, and the
accuracy to standard error. "-" is standard input or output.`

func predict(ctx context.Context, arguments []string) error {
	f := newFlags("predict", "DATA MODEL [OUT]", predictHelp)
	quiet := f.BoolP("quiet", "q", false, "print no accuracy and no progress")
	probabilities := addSwitch(f, "probability", "b", 0, "write probabilities too, `0|1`")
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
	notice, err := probabilityNotice(model, probabilities.on())
	if err != nil {
		return fmt.Errorf("%s: %w", displayName(files[1]), err)
	}
	predictions, err := predictWithProgress(ctx, model, set, *quiet, probabilities.on())
	if err != nil {
		return err
	}
	if err := writeOutput(ctx, output, func(w io.Writer) error { return writePredictions(w, model, predictions) }); err != nil || *quiet {
		return err
	}
	_, err = fmt.Fprint(reportStream(output), notice, score(model.Type, set.Labels, predictions.Values))
	return err
}

func predictWithProgress(ctx context.Context, model *models.Model, set *data.Set, quiet, probabilities bool) (*models.Predictions, error) {
	line := newStatusLine(quiet)
	defer line.clear()
	predictions, err := model.PredictAll(ctx, set.Rows, models.PredictSettings{Probabilities: probabilities && !model.Type.IsRegressor(), Progress: func(rows int) {
		line.show(func() string { return fmt.Sprintf("%d of %d rows predicted", rows, len(set.Rows)) })
	}})
	return predictions, set.Locate(err)
}

// probabilityNotice returns what svm-predict says about probabilities before it predicts.
func probabilityNotice(m *models.Model, wanted bool) (string, error) {
	switch has := m.HasProbabilities(); {
	case wanted && !has:
		return "", errors.New("the model has no probabilities; train it with -b 1")
	case wanted && m.Type.IsRegressor():
		return laplaceNotice(m, ""), nil
	case !wanted && has && len(m.Rho) > 0:
		return "Model supports probability estimates, but disabled in prediction.\n", nil
	}
	return "", nil
}

// writePredictions writes as svm-predict does, but never rounds a label.
func writePredictions(w io.Writer, m *models.Model, p *models.Predictions) error {
	var header []byte
	if p.Probabilities != nil && m.Type == models.OneClass {
		header = []byte("label normal outlier\n")
	} else if p.Probabilities != nil {
		header = []byte("labels")
		for _, label := range m.Labels {
			header = text.AppendFloat(append(header, ' '), label)
		}
		header = append(header, '\n')
	}
	buffered := bufio.NewWriter(w)
	_, err := buffered.Write(header)
	for i := 0; i < len(p.Values) && err == nil; i++ {
		line := strconv.AppendFloat(buffered.AvailableBuffer(), p.Values[i], 'g', 17, 64)
		if p.Probabilities != nil {
			for _, probability := range p.Probabilities.RawRowView(i) {
				line = strconv.AppendFloat(append(line, ' '), probability, 'g', 6, 64)
			}
		}
		_, err = buffered.Write(append(line, '\n'))
	}
	return cmp.Or(err, buffered.Flush())
}

// score returns svm-predict's closing lines.
func score(t models.Type, truth, predictions []float64) string {
	if t.IsRegressor() {
		meanSquare, correlation := regressionErrors(truth, predictions)
		return fmt.Sprintf("Mean squared error = %.6g (regression)\nSquared correlation coefficient = %.6g (regression)\n", meanSquare, correlation)
	}
	correct := countEqual(truth, predictions)
	return fmt.Sprintf("Accuracy = %.6g%% (%d/%d) (classification)\n", float64(correct)/float64(len(truth))*100, correct, len(truth))
}

func regressionErrors(truth, predictions []float64) (meanSquare, squaredCorrelation float64) {
	distance, correlation := floats.Distance(truth, predictions, 2), stat.Correlation(truth, predictions, nil)
	return distance * distance / float64(len(truth)), correlation * correlation
}

func countEqual(truth, predictions []float64) (count int) {
	for i, label := range truth {
		if predictions[i] == label {
			count++
		}
	}
	return count
}
