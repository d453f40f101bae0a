package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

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
}

// translate returns the arguments for alsvm's command. Options come first, and only
// the letter after the dash counts.
func (d dialect) translate(arguments []string) (translated []string, err error) {
	for len(arguments) > 0 && len(arguments[0]) > 1 && arguments[0][0] == '-' {
		option := arguments[0]
		count, known := d.values[option[1]]
		if !known || len(arguments) <= count {
			fmt.Print(d.usage)
			return nil, fmt.Errorf("option %s is unknown, or lacks its value", option)
		}
		switch option[1] {
		case 'w':
			translated = append(translated, option, arguments[1])
		case 'h': // joined, so that it cannot be taken for a plea for help
			translated = append(translated, "-h="+arguments[1])
		default:
			translated = append(append(translated, option[:2]), arguments[1:1+count]...)
		}
		arguments = arguments[1+count:]
	}
	if len(arguments) < d.least || len(arguments) > d.most && !d.ignoresExcess {
		fmt.Print(d.usage)
		return nil, errUsage
	}
	return append(append(translated, "--"), arguments[:min(len(arguments), d.most)]...), nil
}

// main warns of a missed tolerance and exits with 0, as LIBSVM does.
func (d dialect) main(arguments []string, command func(context.Context, []string) error) int {
	speaksLIBSVM = true
	return run("ERROR:", func(ctx context.Context) error {
		translated, err := d.translate(arguments)
		if err == nil {
			err = command(ctx, translated)
		}
		if missed, ok := errors.AsType[unfinished](err); ok {
			warn(missed.Error())
			return nil
		}
		return err
	})
}

// SVMTrain runs svm-train, and returns its exit code.
func SVMTrain(arguments []string) int {
	d := dialect{least: 1, most: 2, ignoresExcess: true, values: map[byte]int{'q': 0}, usage: `Usage: svm-train [options] training_set_file [model_file]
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
	return d.main(arguments, func(ctx context.Context, arguments []string) error {
		o, err := parseTrain(arguments)
		if err != nil {
			return err
		}
		return o.run(ctx, libsvmSummary)
	})
}

func libsvmSummary(report *trainReport) string {
	var text strings.Builder
	r := report.result
	m := r.Model
	for i, part := range r.Parts {
		fmt.Fprintf(&text, "*\noptimization finished, #iter = %d\n", part.Steps)
		if !math.IsNaN(part.Equivalent) {
			names := map[models.Type]string{models.CSVC: "nu", models.NuSVC: "C", models.EpsilonSVR: "nu", models.NuSVR: "epsilon"}
			fmt.Fprintf(&text, "%s = %f\n", names[m.Type], part.Equivalent)
		}
		fmt.Fprintf(&text, "obj = %f, rho = %f\nnSV = %d, nBSV = %d\n", part.Objective, m.Rho[i], part.Vectors, part.BoundedVectors)
	}
	if m.Type.IsClassifier() {
		fmt.Fprintf(&text, "Total nSV = %d\n", len(m.Vectors))
	} else if m.Type.IsRegressor() && m.HasProbabilities() {
		text.WriteString(laplaceNotice(m, " "))
	}
	return text.String()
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
`}.main(arguments, func(ctx context.Context, arguments []string) error {
		o, err := parsePredict(arguments)
		if err != nil {
			return err
		}
		return o.run(ctx)
	})
}

// SVMScale runs svm-scale, and returns its exit code.
func SVMScale(arguments []string) int {
	return dialect{least: 1, most: 1, values: map[byte]int{'l': 1, 'u': 1, 'y': 2, 's': 1, 'r': 1}, usage: `Usage: svm-scale [options] data_filename
  -l LOWER (-1)  -u UPPER (1)  limits of the features
  -y LOWER UPPER               scale the labels too
  -s FILE, -r FILE             save or restore the ranges
`}.main(arguments, scale)
}
