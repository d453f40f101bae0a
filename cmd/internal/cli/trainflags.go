package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/parameter"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

// kernelsByNumber is the order of LIBSVM's -t, and then our own kernel.
var kernelsByNumber = []kernel.Type{kernel.Linear, kernel.Polynomial, kernel.RBF, kernel.Sigmoid, kernel.Precomputed, kernel.Laplace}

// The names that other toolkits have taught their users.
var (
	shortKernels = map[string]string{"lin": "linear", "poly": "polynomial", "gaussian": "rbf", "radial": "rbf", "tanh": "sigmoid"}
	shortTypes   = map[string]string{"svc": "c_svc", "nusvc": "nu_svc", "oneclass": "one_class", "svr": "epsilon_svr", "nusvr": "nu_svr"}
)

const defaultTolerance = 0.001

// problemOptions are the flags that train, tune and verify share.
type problemOptions struct {
	tableOptions
	outputs
	settings                   svm.Settings
	modelType, kernelType      choice
	shrinking, probabilities   *choice
	classWeights               classWeights
	data, model, weights, test string
	vectors                    string
	quiet, json                bool
	isModelUnnamed             bool // the user left it to the default
	warnings                   []*diag.Message
}

func typeChoice() choice { return choice{names: namesUpTo(models.NuSVR), short: shortTypes} }

func kernelChoice() choice {
	c := choice{chosen: slices.Index(kernelsByNumber, kernel.RBF), short: shortKernels}
	for _, t := range kernelsByNumber {
		c.names = append(c.names, t.String())
	}
	return c
}

func (o *problemOptions) addProblemFlags(f *flags) {
	s := &o.settings
	s.Cost, s.Nu, s.Tolerance, o.classWeights = 1, 0.5, defaultTolerance, classWeights{}
	o.modelType, o.kernelType = typeChoice(), kernelChoice()
	f.VarP(&o.modelType, "type", "s", "`TYPE`: 0 c_svc, 1 nu_svc, 2 one_class, 3 epsilon_svr, 4 nu_svr")
	f.VarP(&o.kernelType, "kernel", "t", "`KERNEL`: 0 linear, 1 polynomial or poly, 2 rbf, 3 sigmoid, 4 precomputed, 5 laplace")
	f.addWords("loss", "`LOSS` of c_svc and epsilon_svr: hinge, or squared for the least-squares SVM (default hinge)", namesUpTo(svm.LossSquared), func(i int) { s.Loss = svm.Loss(i) })
	f.IntVarP(&s.Degree, "degree", "d", 3, "degree `D` of the polynomial kernel")
	f.VarP(gammaFlag{s}, "gamma", "g", "gamma `G` of the kernel, or scale for 1/(features x variance) (default 1/largest feature index)")
	f.Float64VarP(&s.Coef0, "coef0", "r", 0, "constant `R` of the polynomial and sigmoid kernels")
	f.Float64Var(&s.Delta, "delta", svm.DefaultDelta, "`D` of the laplace kernel, exp(D - sqrt(D^2 + G |x-z|^2))")
	f.VarP(unlimited{(*positive)(&s.Cost)}, "cost", "c", "cost `C` of a margin error, or inf for a hard margin")
	f.VarP((*positive)(&s.Nu), "nu", "n", "`NU` of nu_svc, one_class and nu_svr")
	f.Float64VarP(&s.Epsilon, "epsilon", "p", 0.1, "error `P` that costs epsilon_svr nothing")
	f.Func("class-weight", "multiply C for a class, as `CLASS=W` or -wLABEL W; balanced makes all classes weigh the same", o.addClassWeight)
	f.StringVar(&o.weights, "weights", "", "weigh the rows by `FILE`, one number a line")
	f.VarP((*positive)(&s.Tolerance), "tolerance", "e", "allow a violation of optimality of `E`")
	f.VarP(unlimited{(*positive)(&s.CacheMB)}, "cache", "m", "`MB` for a class pair's kernel values, and again for its Newton steps; by default 100, and more where that pays")
	o.shrinking = addSwitch(f, "shrinking", "h", 1, "set settled rows aside, `0|1`; -h alone is help")
	o.probabilities = addSwitch(f, "probability", "b", 0, "fit probabilities too, `0|1`")
	f.BoolVarP(&o.quiet, "quiet", "q", false, "print no summary and no progress")
	f.BoolVar(&o.json, "json", false, "print the report as one JSON object")
	o.addTableFlags(f)
	f.addThreads()
	f.suggest("gamma", "scale")
	f.suggest("class-weight", "balanced")
	f.respell = respellTrain
}

// settle turns the flags that were given into settings, and takes DATA and MODEL.
func (o *problemOptions) settle(f *flags, files []string) error {
	s := &o.settings
	o.data, o.model = files[0], files[1]
	s.Type, s.Kernel = models.Type(o.modelType.chosen), kernelsByNumber[o.kernelType.chosen]
	s.NoShrinking, s.Probabilities, s.AsLIBSVM = !o.shrinking.on(), o.probabilities.on(), speaksLIBSVM
	s.Degree, s.Delta, s.Epsilon = cmp.Or(s.Degree, svm.Zero), cmp.Or(s.Delta, svm.Zero), cmp.Or(s.Epsilon, svm.Zero)
	o.warnings = idleFlags(f, *s)
	if s.Kernel == kernel.Laplace && speaksLIBSVM {
		return errors.New("LIBSVM has no laplace kernel; use alsvm train -t laplace")
	}
	if s.Loss == svm.LossSquared && !f.Changed("epsilon") {
		s.Epsilon = 0
	}
	if s.Checkpoint == standard || s.Checkpoint == "" && (f.Changed("checkpoint") || f.Changed("checkpoint-every")) {
		return errors.New("--checkpoint must name a file")
	}
	if o.vectors == standard || o.vectors == "" && f.Changed("vectors") {
		return errors.New("--vectors must name a file")
	}
	if s.Type == models.NuSVC && f.Changed("class-weight") && !speaksLIBSVM {
		return errors.New("nu_svc cannot weigh classes; use -s 0, or weigh the rows with --weights")
	}
	if !parameter.UsedBy(s.Type, s.Kernel).ClassWeights {
		o.classWeights = nil
	}
	return cmp.Or(o.settleSplit(f), s.Validate())
}

// addRunFlags adds those of the commands that train.
func (o *problemOptions) addRunFlags(f *flags) {
	f.addWords("scale", "scale the features by `METHOD`: minmax, standard, mixed, maxabs or none (default: minmax for a table only)", namesUpTo(data.ScaleMixed), func(i int) { o.settings.Scale = data.ScaleMethod(i) })
	f.addWords("label-scale", "what a regression learns of its labels, as `SCALE`: none, linear (without far outliers, and centred) or log", namesUpTo(svm.LabelsLog), func(i int) { o.settings.LabelScale = svm.LabelScale(i) })
	solvers := namesUpTo(slices.Max(svm.Methods()))
	f.addWords("method", "solve by `METHOD`: "+strings.Join(solvers, ", ")+" (default auto)", solvers, func(i int) { o.settings.Method = svm.Method(i) })
	f.Var((*positive)(&o.settings.FactorMB), "factor-memory", "`MB` for low-rank factors of the kernel matrix (default: a quarter of the free memory)")
	f.StringVar(&o.test, "test", "", "print the score on `FILE` after training")
	f.StringVar(&o.vectors, "vectors", "", "list each support vector's line in DATA and its coefficients in `FILE`, as CSV")
	o.addForce(f)
	f.Uint32Var(&o.settings.Seed, "seed", 0, "draw other folds than LIBSVM's, by `N`")
	o.addSplitFlags(f)
	f.Var((*duration)(&o.settings.TimeLimit), "time-limit", "stop with the best model so far after `TIME`, such as 60s or 5m")
	f.StringVar(&o.settings.Checkpoint, "checkpoint", "", "keep the state in `FILE`, and resume from it if it exists")
	f.Var((*duration)(&o.settings.CheckpointEvery), "checkpoint-every", "write that file every `TIME` (default 1m)")
}

// readSet reads DATA, unless a share of it is given, and the weights.
func (o *problemOptions) readSet(share *data.Set) (set *data.Set, err error) {
	set = share
	if share == nil {
		set, err = o.readData(o.data)
	}
	if err == nil {
		o.settings.ClassWeights, err = o.classWeights.byLabel(set.Schema)
	}
	if err == nil && o.weights != "" && set.Weights != nil {
		err = fmt.Errorf("%s gives its rows weights already; remove those, or --weights", set.Source)
	}
	if err == nil && o.weights != "" {
		set.Weights, err = readInput(o.weights, data.ReadWeights)
		if err == nil && len(set.Weights) != len(set.Rows) {
			err = fmt.Errorf("%s has %d weights, but %s has %d rows", displayName(o.weights), len(set.Weights), set.Source, len(set.Rows))
		}
	}
	return set, err
}

// A parameterFlag sets a parameter that only some types or kernels have.
type parameterFlag struct {
	name, spelling string
	varied         string // the flag of tune that lists its values
	matters        bool
}

func parameterFlags(t models.Type, k kernel.Type) []parameterFlag {
	used := parameter.UsedBy(t, k)
	return []parameterFlag{
		{"cost", "-c", "log2c", used.Cost},
		{"nu", "-n", "nus", used.Nu},
		{"epsilon", "-p", "epsilons", used.Epsilon},
		{"class-weight", "-w", "", used.ClassWeights},
		{"degree", "-d", "", used.Degree},
		{"gamma", "-g", "log2g", used.Gamma},
		{"coef0", "-r", "", used.Coef0},
		{"delta", "--delta", "", used.Delta},
	}
}

// idleFlags warns of the given flags that do nothing for the chosen type and kernel.
func idleFlags(f *flags, s svm.Settings) (warnings []*diag.Message) {
	for _, flag := range parameterFlags(s.Type, s.Kernel) {
		if f.Changed(flag.name) && !flag.matters {
			warnings = append(warnings, diag.New("idle-flag", "%s has no effect on %v with the %v kernel", flag.spelling, s.Type, s.Kernel))
		}
		if f.Changed(flag.varied) && !flag.matters {
			warnings = append(warnings, diag.New("idle-flag", "--%s has no effect on %v with the %v kernel", flag.varied, s.Type, s.Kernel))
		}
	}
	return warnings
}

// respellTrain rewrites LIBSVM's "-wLABEL W", svm-grid's -log2c and -log2g, and a -h that asks for help unless 0 or 1 follows.
func respellTrain(arguments []string) (respelled []string) {
	for i := 0; i < len(arguments); i++ {
		switch argument, last := arguments[i], i+1 == len(arguments); {
		case argument == "--":
			return append(respelled, arguments[i:]...)
		case argument == "-h" && (last || !isZeroOrOne(arguments[i+1])):
			return []string{"--help"}
		case argument == "-log2c" || argument == "-log2g":
			respelled = append(respelled, "-"+argument)
		case strings.HasPrefix(argument, "-w") && !last:
			i++
			respelled = append(respelled, "--class-weight", argument[2:]+"="+arguments[i])
		default:
			respelled = append(respelled, argument)
		}
	}
	return respelled
}

func isZeroOrOne(token string) bool {
	value, err := parseWhole(token)
	return err == nil && (value == 0 || value == 1)
}

// A gammaFlag takes a number or "scale".
type gammaFlag struct{ settings *svm.Settings }

func (g gammaFlag) Set(token string) (err error) {
	g.settings.Gamma, g.settings.ScaleGamma = 0, strings.EqualFold(token, "scale")
	if !g.settings.ScaleGamma {
		g.settings.Gamma, err = parseNumber(token)
	}
	if err != nil {
		return errors.New("must be a number, or scale")
	}
	return nil
}

func (gammaFlag) String() string { return "" }
func (gammaFlag) Type() string   { return "gamma" }

func (o *problemOptions) addClassWeight(token string) error {
	if strings.EqualFold(token, "balanced") {
		o.settings.Balanced = true
		return nil
	}
	return o.classWeights.add(token)
}

// classWeights are by name. Repeats for one class multiply.
type classWeights map[string]float64

func (w classWeights) add(token string) error {
	at := strings.LastIndexByte(token, '=') // a name may have one too
	var weight float64
	if err := (unlimited{(*positive)(&weight)}).Set(token[at+1:]); at < 1 || err != nil {
		return errors.New("must be a label and a weight above 0")
	}
	w[token[:at]] = cmp.Or(w[token[:at]], 1) * weight
	return nil
}

func (w classWeights) byLabel(schema *data.Schema) (map[float64]float64, error) {
	weights := map[float64]float64{}
	for _, name := range slices.Sorted(maps.Keys(w)) {
		label, err := text.ParseFloat(name)
		if schema != nil && len(schema.Classes) > 0 {
			label, err = float64(slices.Index(schema.Classes, name)+1), nil
			if label == 0 {
				return nil, fmt.Errorf("a weight is given for the class %s, but the classes have names such as %s", text.Quote(name), text.Quote(schema.Classes[0]))
			}
		}
		if err != nil {
			return nil, fmt.Errorf("a weight is given for the class %s, but the labels are numbers", text.Quote(name))
		}
		weights[label] = cmp.Or(weights[label], 1) * w[name]
	}
	return weights, nil
}
