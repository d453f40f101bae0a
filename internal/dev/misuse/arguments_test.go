// Package misuse tests that the libraries answer bad arguments with errors, and hand a callback's panic to the caller.
package misuse

import (
	"bytes"
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sjwhitworth/golearn/base"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
	"github.com/alfpgm/alsvm/svm/golearn"
	"github.com/alfpgm/alsvm/svm/heatmap"
)

const (
	module = "github.com/alfpgm/alsvm/"
	table  = "x,sky,kind\n1,sun,a\n2,sun,a\n4,rain,b\n5,rain,b\n8,sun,c\n9,rain,c\n"
)

var packages = []string{"data", "data/xlsx", "kernel", "models", "qp", "qp/mps", "qp/pdal", "svm", "svm/golearn", "svm/heatmap"}

func isOurs(t reflect.Type) bool { return strings.HasPrefix(t.PkgPath(), module) }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// A call is a function or a method, with good arguments. They are made anew for each try, since it may use them up.
type call struct {
	function  any
	arguments func() []any
}

func with(function any, arguments ...any) call {
	return call{function, func() []any { return arguments }}
}

func (c call) name() string {
	name := strings.TrimPrefix(runtime.FuncForPC(reflect.ValueOf(c.function).Pointer()).Name(), module)
	return strings.NewReplacer("(*", "", ")", "", "[...]", "").Replace(name)
}

func dataCalls(set *data.Set, path string) []call {
	scaling, row, read := data.FitScaling(set, data.Interval{Min: -1, Max: 1}), set.Rows[1], data.ReadSettings{Schema: set.Schema}
	reading := func(function any, text string, before ...any) call {
		return call{function, func() []any { return append(slices.Clip(before), strings.NewReader(text)) }}
	}
	fault, target := &data.RowError{Row: 1, Err: io.EOF}, must(data.FitTarget(set.Labels, true))
	return []call{
		with(data.NamesALabel, "y"), with(data.DenseRow, []float64{1}), with(data.Row.Validate, row), with(data.Column.String, set.Schema.Label),
		with(data.FromSlices, [][]float64{{1}, {2}}, []float64{1, 2}), with(data.FromMatrix, mat.NewDense(2, 1, []float64{1, 2}), []float64{1, 2}),
		with(data.Load, path), with(data.ReadSettings.Load, data.ReadSettings{}, path), reading(data.Read, table), reading(data.ReadWeights, "1\n"), reading(data.ReadScaling, "x\n0 1\n"),
		reading(data.ReadSettings.Read, table, read), reading(data.ReadSettings.Read, "1,sun\n", read), reading(data.ReadSettings.NewReader, table, read),
		{(*data.Reader).Next, func() []any { return []any{must(read.NewReader(strings.NewReader(table)))} }},
		with(data.NewRecordEncoder, set.Schema), with((*data.RecordEncoder).AppendRow, must(data.NewRecordEncoder(set.Schema)), new(data.Row), map[string]string{"x": "1", "sky": "sun"}),
		with((*data.RowError).Error, fault), with((*data.RowError).Unwrap, fault), with((*data.TableError).Error, &data.TableError{Problems: []*diag.Message{diag.New("a", "a"), diag.New("b", "b")}}),
		with((*data.TableError).Unwrap, &data.TableError{Problems: []*diag.Message{diag.New("a", "a")}}),
		with(data.ScaleMethod.String, data.ScaleMixed), with(data.ScaleMethod.Fit, data.ScaleMixed, set), with(data.ScaleMethod.Fit, data.ScaleDefault, set), with(data.FitScaling, set, scaling.To),
		with((*data.Scaling).Apply, scaling, set), with((*data.Scaling).Row, scaling, row), with((*data.Scaling).AppendRow, scaling, data.Row{}, row), with((*data.Scaling).Outsized, scaling),
		with((*data.Scaling).Keeps, scaling, int32(1)), with((*data.Scaling).Label, scaling, 1.0), with((*data.Scaling).Write, scaling, new(bytes.Buffer)),
		with((*data.Schema).Validate, set.Schema), with((*data.Schema).FeatureName, set.Schema, int32(1)), with((*data.Schema).FeatureNames, set.Schema), with((*data.Schema).HasText, set.Schema), with((*data.Schema).LabelName, set.Schema, 1.0),
		with((*data.Set).Validate, set), with((*data.Set).Locate, set, fault), with((*data.Set).Locate, set, &data.RowError{Row: -1}), with((*data.Set).Subset, set, []int{0, 5}),
		with(data.Numbers, "a", []float64{1}), with(data.Categories, "a", []string{"u"}), with(data.Texts, "a", []string{"u"}), with(data.Booleans, "a", []bool{true}),
		with(data.Times, "a", []time.Time{{}}), with(data.Durations, "a", []time.Duration{1}), with(data.NewFrame, []data.Series{data.Numbers("a", []float64{1})}),
		with(data.ReadSettings.FromFrame, data.ReadSettings{}, set.Frame), with(data.ReadSettings.FromFrame, read, set.Frame),
		with((*data.Frame).Cell, set.Frame, 9, -1), with((*data.Frame).Line, set.Frame, 9), with((*data.Frame).Len, set.Frame), with((*data.Frame).Columns, set.Frame),
		with((*data.Set).Split, set, []int{0, 1}, []int{5}), with((*data.Schema).Features, set.Schema), with(data.Feature.String, set.Schema.Features()[0]), with((*data.Scaling).Beyond, scaling, row),
		with(data.NewStep, "time"), with(data.Kind.String, data.Time), with(data.Kind.MarshalText, data.Time), with((*data.Kind).UnmarshalText, new(data.Kind), []byte("time")),
		with(data.ReadSettings.Ignoring, read, "x"), with((*data.Set).Without, set, 1, "why"), with(data.FitTarget, []float64{0, 1}, true),
		with((*data.Target).Far, target, set.Labels), with((*data.Target).Apply, target, set), with((*data.Target).Label, target, 1.0), with((*data.Target).Validate, target),
		with((*data.Target).Bounds, target), with((*data.Scaling).Extrapolating, data.ScaleMixed.Fit(set), set),
		with((*data.Set).Weight, set, 5), with((*data.Set).Write, set, new(bytes.Buffer)),
	}
}

func kernelCalls(ctx context.Context, set *data.Set) []call {
	k, rows := kernel.Kernel{Gamma: 1}, set.Rows[:2]
	machine, two := kernel.Machine{Kernel: k}, set.Subset([]int{0, 2})
	dual := must(machine.Dual(ctx, two))
	return []call{
		with(kernel.Machine.Dual, machine, ctx, two), with(kernel.Machine.Decision, machine, dual, must(qp.Solve(ctx, dual, qp.Settings{}))),
		with(kernel.ParseType, "rbf"), with(kernel.Type.String, kernel.Linear), with(kernel.Kernel.Validate, k), with(kernel.Kernel.Eval, k, rows[0], rows[1]),
		with(kernel.Kernel.Eval, kernel.Kernel{Type: kernel.Precomputed}, rows[0], rows[1]), with(kernel.Kernel.Eval, kernel.Kernel{Type: kernel.Custom, Func: k.Eval}, rows[0], rows[1]),
		with(kernel.Kernel.Tiles, k, ctx, rows), with(kernel.Kernel.Basis, k, ctx, rows),
	}
}

func modelCalls(ctx context.Context, set *data.Set, m *models.Model) []call {
	var file bytes.Buffer
	check(m.Write(&file))
	check(m.Save("model"))
	all := models.PredictSettings{Decisions: true, Probabilities: true, Threads: 1}
	return []call{
		with(models.Type.String, m.Type), with(models.Type.IsClassifier, m.Type), with(models.Type.IsRegressor, m.Type), with(models.Load, "model"),
		{models.Read, func() []any { return []any{bytes.NewReader(file.Bytes())} }},
		with((*models.Model).Predict, m, set.Rows[0]), with((*models.Model).Decide, m, make([]float64, 3), set.Rows[0]), with((*models.Model).PredictAll, m, ctx, set.Rows, all),
		with((*models.Model).PredictRecord, m, map[string]string{"x": "1", "sky": "sun"}), with((*models.Model).HasProbabilities, m), with((*models.Model).SavesWeights, m), with((*models.Model).LinearWeights, m),
		with((*models.Model).Plain, m), with((*models.Model).CheckLIBSVM, m), with((*models.Model).Write, m, new(bytes.Buffer)), with((*models.Model).Save, m.Plain(), "saved"), with((*models.Model).NewScorer, m),
		with((*models.Scorer).Add, m.NewScorer(), set.Labels, must(m.PredictAll(ctx, set.Rows, all))), with((*models.Scorer).Scores, m.NewScorer()),
	}
}

func trainingCalls(ctx context.Context, set *data.Set, path string, m *models.Model) []call {
	settings, search := svm.Settings{Threads: 1}, svm.Search{Folds: 2, Grid: svm.Grid{Costs: []float64{1}, Gammas: []float64{1}}}
	auto := svm.AutoSettings{Train: settings, Search: search, FullGrid: true}
	return []call{
		with(svm.Methods), with(svm.Method.String, svm.MethodAuto), with(svm.Loss.String, svm.LossSquared), with(svm.Metric.String, svm.Accuracy), with(svm.Settings.Validate, settings),
		with(svm.Train, ctx, set, settings), with(svm.CrossValidate, ctx, set, 2, settings), with(svm.Tune, ctx, set, search, settings), with(svm.Verify, ctx, set, m, settings),
		with(svm.Assess, ctx, set, search, settings), with(svm.ChooseSplit, set, svm.Split{Kind: svm.SplitGroup, Column: "sky"}), with(svm.LabelScale.String, svm.LabelsLog),
		with(svm.Auto, ctx, path, auto), with(svm.AutoSet, ctx, set, auto),
		with(heatmap.Write, new(bytes.Buffer), &svm.Tuning{Search: search, Cells: []svm.Cell{{Score: 1}, {Parameters: svm.Parameters{Cost: 2}}}}, "svg"),
	}
}

// otherModelCalls tries the types and kernels whose models have other parts.
func otherModelCalls(ctx context.Context) (calls []call) {
	set := must(data.Read(strings.NewReader("1 0:1 1:2 2:1\n-1 0:2 1:1 2:2\n")))
	for _, s := range []svm.Settings{{Type: models.NuSVR, Kernel: kernel.Polynomial}, {Type: models.OneClass}, {Type: models.NuSVC, Kernel: kernel.Precomputed}} {
		s.Threads = 1
		m := must(svm.Train(ctx, set, s)).Model
		calls = append(calls, with(svm.Train, ctx, set, s), with(svm.Verify, ctx, set, m, s), with((*models.Model).Predict, m, set.Rows[0]), with((*models.Model).Write, m, new(bytes.Buffer)))
	}
	return calls
}

func golearnCalls(m *models.Model) []call {
	grid := must(base.ParseCSVToInstancesFromReader(strings.NewReader(table), true))
	onClassifier := func(function any, arguments ...any) call {
		return call{function, func() []any {
			return append([]any{&golearn.Classifier{Settings: svm.Settings{Threads: 1}, Model: m}}, arguments...)
		}}
	}
	fitted := &golearn.Classifier{Model: m}
	to := must(base.CreateSerializedClassifierStub("ensemble", fitted.GetMetadata()))
	check(fitted.SaveWithPrefix(to, "a"))
	check(to.Close())
	return []call{
		onClassifier((*golearn.Classifier).Fit, grid), onClassifier((*golearn.Classifier).Predict, grid), onClassifier((*golearn.Classifier).String), onClassifier((*golearn.Classifier).GetMetadata),
		with((*golearn.Classifier).Save, &golearn.Classifier{Model: m.Plain()}, "saved"), onClassifier((*golearn.Classifier).Load, "model"),
		with((*golearn.Classifier).SaveWithPrefix, &golearn.Classifier{Model: m.Plain()}, must(base.CreateSerializedClassifierStub("other", fitted.GetMetadata())), "a"),
		with((*golearn.Classifier).LoadWithPrefix, new(golearn.Classifier), must(base.ReadSerializedClassifierStub("ensemble")), "a"),
	}
}

// exported lists the functions and methods that the packages' source exports.
func exported() (names []string) {
	for _, folder := range packages {
		for _, path := range must(filepath.Glob(testenv.Data(filepath.Join("..", folder, "*.go")))) {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			for _, declaration := range must(parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)).Decls {
				f, isFunction := declaration.(*ast.FuncDecl)
				if !isFunction || !f.Name.IsExported() {
					continue
				}
				if f.Recv == nil {
					names = append(names, folder+"."+f.Name.Name)
				} else if receiver := strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*"); ast.IsExported(receiver) {
					names = append(names, folder+"."+receiver+"."+f.Name.Name)
				}
			}
		}
	}
	return names
}

func (c call) values() (values []reflect.Value) {
	for i, argument := range c.arguments() {
		values = append(values, reflect.ValueOf(argument).Convert(reflect.TypeOf(c.function).In(i)))
	}
	return values
}

// try reports whether the function has an error result, and returns that.
func (c call) try(t *testing.T, how string, arguments []reflect.Value) (canFail bool, err error) {
	defer func() {
		if value := recover(); value != nil {
			t.Errorf("%s with %s panics: %v\n%s", c.name(), how, value, debug.Stack())
		}
	}()
	f := reflect.ValueOf(c.function)
	invoke := f.Call
	if f.Type().IsVariadic() {
		invoke = f.CallSlice
	}
	results := invoke(arguments)
	if len(results) == 0 {
		return false, nil
	}
	last := results[len(results)-1]
	err, _ = last.Interface().(error)
	return last.Type() == reflect.TypeFor[error](), err
}

// Each argument in turn is damaged in every way, at every depth.
func TestNoExportedFunctionPanics(t *testing.T) {
	path, ctx := "table.csv", t.Context()
	untried := exported()
	t.Chdir(t.TempDir())
	check(os.WriteFile(path, []byte(table), 0o600))
	set := must(data.Load(path))
	set.Weights = []float64{1, 1, 1, 1, 1, 1}
	m := must(svm.Train(ctx, set, svm.Settings{Kernel: kernel.Linear, Probabilities: true})).Model
	// These return their error, or take nil for no scaling or no matrix.
	acceptNil := []string{"data.RowError.Unwrap", "data.Set.Locate", "data.Scaling.Apply", "qp.Solver.SetMatrices"}

	for _, c := range slices.Concat(dataCalls(set, path), kernelCalls(ctx, set), modelCalls(ctx, set, m), trainingCalls(ctx, set, path, m), otherModelCalls(ctx), golearnCalls(m),
		matrixCalls(), solverCalls(ctx), problemFileCalls(), nonlinearCalls(ctx)) {
		untried = slices.DeleteFunc(untried, func(name string) bool { return name == c.name() })
		t.Run(c.name(), func(t *testing.T) {
			if canFail, err := c.try(t, "good arguments", c.values()); canFail && err != nil && !slices.Contains(acceptNil, c.name()) {
				t.Fatal(err)
			}
			for i, good := range c.values() {
				eachDamage(good, func(how string, bad reflect.Value) {
					arguments := c.values()
					arguments[i], how = bad, fmt.Sprintf("argument %d%s", i, how)
					isNil := (bad.Kind() == reflect.Pointer || bad.Kind() == reflect.Interface) && (bad.IsNil() || bad.Kind() == reflect.Interface)
					if isNil && c.name() == "qp.Sparse.Add" { // as with a nil map: dropping the entry would change the problem in silence
						return
					}
					if canFail, err := c.try(t, how, arguments); canFail && err == nil && isNil && !slices.Contains(acceptNil, c.name()) {
						t.Errorf("%s gives no error", how)
					}
				})
			}
		})
	}
	if len(untried) > 0 {
		t.Errorf("add a call with good arguments for each of %v", untried)
	}
}
