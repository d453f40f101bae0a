package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/internal/transcript"
	"github.com/alfpgm/alsvm/models"
)

// errUsage says that the usage has been printed in place of a message.
var errUsage = errors.New("usage")

// speaksLIBSVM is set as one of LIBSVM's programs starts. Its output then has no lines of alsvm's own.
var speaksLIBSVM bool

// A dialect is the command line of one of LIBSVM's programs.
type dialect struct {
	usage         string
	values        map[byte]int // how many each option takes
	least, most   int          // files
	ignoresExcess bool
	amend         func([]option) // if set, it may change their values
}

// An option is one of LIBSVM's, of which only the letter after the dash counts.
type option struct {
	name   string // such as -c, but -w with its label
	values []string
}

// split returns the options, which come first, and the files. Of a repeated option only the last counts, but for -w.
func (d dialect) split(arguments []string) (options []option, files []string, err error) {
	for len(arguments) > 0 && len(arguments[0]) > 1 && arguments[0][0] == '-' {
		name := arguments[0]
		count, known := d.values[name[1]]
		isEncoding := name == "--encoding" // the one option that is not LIBSVM's
		if isEncoding {
			count, known = 1, true
		}
		if !known || len(arguments) <= count {
			fmt.Print(d.usage)
			return nil, nil, fmt.Errorf("option %s is unknown, or lacks its value", name)
		}
		if name[1] != 'w' && !isEncoding {
			name = name[:2]
			options = slices.DeleteFunc(options, func(o option) bool { return o.name == name })
		}
		options, arguments = append(options, option{name, arguments[1 : 1+count]}), arguments[1+count:]
	}
	if len(arguments) < d.least || len(arguments) > d.most && !d.ignoresExcess {
		fmt.Print(d.usage)
		return nil, nil, errUsage
	}
	return options, arguments[:min(len(arguments), d.most)], nil
}

// translate returns the arguments for alsvm's command.
func (d dialect) translate(arguments []string) (translated []string, err error) {
	options, files, err := d.split(arguments)
	if d.amend != nil {
		d.amend(options)
	}
	for _, o := range options {
		if o.name == "-h" { // joined, so that it cannot be taken for a plea for help
			translated = append(translated, "-h="+o.values[0])
		} else {
			translated = append(append(translated, o.name), o.values...)
		}
	}
	return slices.Concat(translated, []string{"--"}, files), err
}

// excuseUnused gives a valid value to each option that the type and the kernel do not use, since
// LIBSVM never looks at those. They stay in the list, to be warned of.
func excuseUnused(options []option) {
	modelType, kernelType := typeChoice(), kernelChoice()
	choices := map[string]*choice{"-s": &modelType, "-t": &kernelType}
	for _, o := range options {
		if c := choices[o.name]; c != nil && c.Set(o.values[0]) != nil {
			return // the command refuses it
		}
	}
	for _, flag := range parameterFlags(models.Type(modelType.chosen), kernelsByNumber[kernelType.chosen]) {
		for i, o := range options {
			if !flag.matters && o.name[:2] == flag.spelling {
				options[i].values = []string{"1"}
			}
		}
	}
}

// main warns of a missed tolerance and exits with 0, as LIBSVM does.
func (d dialect) main(command string, arguments []string) int {
	speaksLIBSVM = true
	return run("ERROR:", func(ctx context.Context) error {
		translated, err := d.translate(arguments)
		if err == nil {
			err = dispatch(ctx, "alsvm", commands, append([]string{command}, translated...))
		}
		if missed, ok := errors.AsType[unfinished](err); ok {
			warnf("%w", missed)
			return nil
		}
		return err
	})
}

// SVMTrain runs svm-train, and returns its exit code.
func SVMTrain(arguments []string) int {
	d := dialect{least: 1, most: 2, ignoresExcess: true, amend: excuseUnused, values: map[byte]int{'q': 0}, usage: `Usage: svm-train [options] training_set_file [model_file]
  -s TYPE    0 C-SVC (default), 1 nu-SVC, 2 one-class, 3 epsilon-SVR, 4 nu-SVR
  -t KERNEL  0 linear, 1 polynomial, 2 RBF (default), 3 sigmoid, 4 precomputed
  -d DEGREE (3)   -g GAMMA (1/largest index)   -r COEF0 (0)
  -c COST (1)     -n NU (0.5)                  -p EPSILON (0.1)
  -m MB (100)     -e TOLERANCE (0.001)         -h SHRINKING (1)
  -b 0|1     fit probabilities
  -wLABEL W  multiply the cost of a class
  -v N       cross-validate with N folds
  -q         print nothing
`}
	for _, letter := range []byte("stdgrcnpmehbwv") {
		d.values[letter] = 1
	}
	return d.main("train", arguments)
}

// equivalentNames are what LIBSVM calls the sister type's parameter.
var equivalentNames = map[models.Type]string{models.CSVC: "nu", models.NuSVC: "C", models.EpsilonSVR: "nu", models.NuSVR: "epsilon"}

// printTranscript prints LIBSVM's lines for each dual, if there is a transcript. They may be far too many to hold.
// The folds for probabilities come before their class pair, each as a whole model, but after a regression.
func printTranscript(w io.Writer, record *transcript.Transcript, kind models.Type) error {
	if record == nil {
		return nil
	}
	out, name := bufio.NewWriterSize(w, 32<<10), equivalentNames[kind]
	describe := func(d transcript.Dual) { // Flush has any error
		_, _ = fmt.Fprintf(out, "*\noptimization finished, #iter = %d\n", d.Steps)
		if math.IsInf(d.Equivalent, 1) {
			_, _ = fmt.Fprintf(out, "%s = inf\n", name)
		} else if !math.IsNaN(d.Equivalent) {
			_, _ = fmt.Fprintf(out, "%s = %f\n", name, d.Equivalent)
		}
		_, _ = fmt.Fprintf(out, "obj = %f, rho = %f\nnSV = %d, nBSV = %d\n", d.Objective, d.Rho, d.Vectors, d.BoundedVectors)
	}
	total := func(vectors int) {
		if kind.IsClassifier() {
			_, _ = fmt.Fprintf(out, "Total nSV = %d\n", vectors)
		}
	}
	for _, training := range record.Trainings {
		for i, pair := range training.Pairs {
			if !kind.IsClassifier() {
				describe(pair)
			}
			if len(training.Folds) > 0 {
				for _, fold := range training.Folds[i] {
					describe(fold)
					total(fold.Vectors)
				}
			}
			if kind.IsClassifier() {
				describe(pair)
			}
		}
		total(training.Vectors)
	}
	return printFault(out.Flush())
}

// laplaceNotice takes the gap after "sigma=", which LIBSVM's two programs differ in.
func laplaceNotice(m *models.Model, gap string) string {
	return fmt.Sprintf("Prob. model for test data: target value = predicted value + z,\nz: Laplace distribution e^(-|z|/sigma)/(2sigma),sigma=%s%.6g\n", gap, m.ProbA[0])
}

// SVMPredict runs svm-predict, and returns its exit code.
func SVMPredict(arguments []string) int {
	return dialect{least: 3, most: 3, ignoresExcess: true, values: map[byte]int{'b': 1, 'q': 0}, usage: `Usage: svm-predict [options] test_file model_file output_file
  -b 0|1  write probabilities
  -q      print nothing
`}.main("predict", arguments)
}

// SVMScale runs svm-scale, and returns its exit code.
func SVMScale(arguments []string) int {
	return dialect{least: 1, most: 1, values: map[byte]int{'l': 1, 'u': 1, 'y': 2, 's': 1, 'r': 1}, usage: `Usage: svm-scale [options] data_filename
  -l LOWER (-1)  -u UPPER (1)  limits of the features
  -y LOWER UPPER               scale the labels too
  -s FILE, -r FILE             save or restore the ranges
`}.main("scale", arguments)
}
