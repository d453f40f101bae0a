package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

const predictHelp = `Predicts each row of DATA, writes one prediction a line to OUT, and prints the accuracy
if DATA has labels. An OUT named .csv or .tsv has a header. Without OUT the predictions go to
standard output, and the accuracy to standard error. "-" is standard input or output.`

type predictOptions struct {
	tableOptions
	outputs
	data, model, output      string
	probabilities, decisions bool
	quiet, report, json      bool
	delimiter                rune // of the output, or 0 for LIBSVM's format
	surprises                *surprises
}

func predict(f *flags) action {
	o := new(predictOptions)
	probabilities := addSwitch(f, "probability", "b", 0, "write probabilities too, `0|1`")
	f.BoolVar(&o.decisions, "decisions", false, "write the decision values too")
	f.BoolVar(&o.report, "report", false, "print the confusion matrix with precision, recall, F1 and AUC, or the regression errors")
	f.BoolVar(&o.json, "json", false, "print that report as one JSON object")
	f.BoolVarP(&o.quiet, "quiet", "q", false, "print no accuracy and no progress")
	o.addForce(f)
	o.addTableFlags(f)
	f.addThreads()
	return func(ctx context.Context, files []string) error {
		o.data, o.model, o.output, o.probabilities = files[0], files[1], cmp.Or(files[2], standard), probabilities.on()
		if !speaksLIBSVM {
			o.delimiter = map[string]rune{"csv": ',', "tsv": '\t'}[extension(o.output)]
		}
		return o.run(ctx)
	}
}

func (o *predictOptions) run(ctx context.Context) error {
	if err := checkOnRanks(ctx, o.data, o.model); err != nil {
		return err
	}
	if err := o.check(ctx, []string{o.data, o.model}, output{path: o.output}); err != nil {
		return err
	}
	model, err := readModel(o.model)
	if err != nil {
		return err
	}
	if err := o.checkKind(ctx, output{o.output, o.predictionsKind(model)}); err != nil {
		return err
	}
	notice, err := probabilityNotice(model, o.probabilities)
	if err != nil {
		return fmt.Errorf("%s: %w", displayName(o.model), err)
	}
	p := newPredictor(model, models.PredictSettings{Probabilities: o.probabilities, Decisions: o.decisions || o.report || o.json}, o.quiet)
	if !isFirstRank(ctx) {
		return o.eachBatch(ctx, model, func(set *data.Set) error { return p.predict(ctx, set) })
	}
	err = o.stream(ctx, o.output, func(w *bufio.Writer) error {
		p.output = newPredictionWriter(w, model, o.delimiter, p.settings.Probabilities, o.decisions)
		return o.eachBatch(ctx, model, func(set *data.Set) error {
			p.output.gapLines = set.SummaryLines
			defer p.output.catchUp(math.MaxInt)
			return p.predict(ctx, set)
		})
	})
	p.line.clear()
	if err != nil {
		return err
	}
	warn(o.notices)
	return o.printScores(p.report(), notice)
}

// readModel spares a small model the heap of huge pages, which would add more memory than it holds and save no time.
func readModel(path string) (*models.Model, error) {
	if info, err := os.Stat(path); path != standard && err == nil && info.Size() < 8<<20 {
		return models.Load(path)
	}
	return readInput(path, models.Read)
}

func (o *predictOptions) printScores(report *scoreReport, notice string) error {
	report.Beyond = o.surprises.beyond
	summary := ""
	if !o.quiet {
		summary = notice + report.summary()
	}
	if o.report && report.Scored == 0 {
		warnf("%s has no labels, so there is nothing to report", displayName(o.data))
	} else if o.report {
		summary += report.details()
	}
	return printReport(reportStream(o.output), o.json, report, summary)
}

// eachBatch reads the next rows while the last ones are in use.
func (o *predictOptions) eachBatch(ctx context.Context, model *models.Model, use func(*data.Set) error) error {
	o.forModel(model.Schema)
	o.SkipUnlabelled = false // each row gets its line
	o.surprises = newSurprises(model)
	batches, unwanted := make(chan *data.Set), make(chan struct{})
	defer close(unwanted)
	var fault error
	go func() {
		defer close(batches)
		_, fault = readInput(o.data, func(r io.Reader) (set *data.Set, err error) {
			reader, err := o.settingsFor(o.data).NewReader(r)
			for err == nil {
				set, err = nextRows(reader)
				if set != nil {
					select {
					case batches <- set:
					case <-unwanted:
						return nil, nil
					}
				}
			}
			return nil, err
		})
	}()
	// The model gets ready while the first rows are read. Any fault of its own comes again with those.
	_, _ = model.PredictAll(ctx, nil, models.PredictSettings{})
	for set := range batches {
		set.Source = displayName(o.data)
		if err := checkWidth(set, model); err != nil {
			return err
		}
		o.surprises.add(set)
		if err := use(set); err != nil {
			return err
		}
	}
	if errors.Is(fault, io.EOF) {
		o.notices = append(o.notices, o.surprises.notices(displayName(o.data))...)
		return nil
	}
	return fault
}

// nextRows joins a few batches of long rows, since each batch makes a pass over the vectors for its
// rows in doubt. It returns those that it has read even with an error.
func nextRows(reader *data.Reader) (*data.Set, error) {
	const enoughRows, mostBatches = 2048, 8
	set, err := reader.Next()
	if err != nil {
		return nil, err
	}
	for count := 1; count < mostBatches && len(set.Rows) < enoughRows && set.Schema == nil; count++ {
		more, err := reader.Next()
		if err != nil {
			return set, err
		}
		set.Rows, set.Labels, set.Lines = append(set.Rows, more.Rows...), append(set.Labels, more.Labels...), append(set.Lines, more.Lines...)
	}
	return set, nil
}

// checkWidth refuses a table that lacks features of a model without named columns.
func checkWidth(set *data.Set, model *models.Model) error {
	if set.Schema == nil || model.Schema != nil {
		return nil
	}
	features := len(set.Schema.Columns)
	if int(largestIndex(model.Vectors)) > features {
		return text.InFile(set.Source, fmt.Errorf("the table has %d features, but the model has more; if it has no label column, say --label none", features))
	}
	return nil
}

// probabilityNotice returns what svm-predict says about probabilities before it predicts.
func probabilityNotice(m *models.Model, wanted bool) (string, error) {
	switch has := m.HasProbabilities(); {
	case wanted && !has:
		return "", errors.New("the model has no probabilities; train it with -b 1")
	case wanted && m.Type.IsRegressor():
		return laplaceNotice(m, ""), nil
	case !wanted && has && (len(m.Rho) > 0 || m.ProbA != nil):
		return "Model supports probability estimates, but disabled in prediction.\n", nil
	}
	return "", nil
}
