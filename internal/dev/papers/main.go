// Command papers repeats the experiments of the papers that package qp follows,
// and writes the page about them, with its plots, into the given folder.
package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

func main() {
	err := errors.New("usage: papers FOLDER")
	if len(os.Args) == 2 {
		err = writePage(os.Args[1])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

type page struct {
	strings.Builder
	folder string
}

func writePage(folder string) error {
	p := &page{folder: folder}
	if err := os.MkdirAll(filepath.Join(folder, "papers"), 0o777); err != nil {
		return err
	}
	p.printf("# The papers' claims\n\n`go -C internal/dev run ./papers ../../docs/how-it-works` writes this page. The same experiments are tests, in `internal/dev/papers`.\nCounts of steps differ a little between CPUs, which round differently.\n")
	for _, section := range []func(*page) error{grivaSection, dostalSection, delbosSection, chicheSection, polyakSection} {
		if err := section(p); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, "papers.md"), []byte(p.String()), 0o666)
}

func (p *page) printf(format string, values ...any) { fmt.Fprintf(&p.Builder, format, values...) }

// A curve is a named line of a plot.
type curve struct {
	name   string
	points plotter.XYs
}

// A figure always has a logarithmic y axis.
type figure struct {
	file, x, y string
	logX       bool
	curves     []curve
}

func (p *page) draw(f figure) error {
	picture := plot.New()
	picture.X.Label.Text, picture.Y.Label.Text, picture.Legend.Left = f.x, f.y, true
	picture.Y.Scale, picture.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: 6}
	if f.logX {
		picture.X.Scale, picture.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: 6}
	}
	for i, c := range f.curves {
		line, marks, err := plotter.NewLinePoints(c.points)
		if err != nil {
			return err
		}
		line.Color, marks.Color, marks.Shape = plotutil.DarkColors[i], plotutil.DarkColors[i], plotutil.Shape(i)
		picture.Add(line, marks)
		picture.Legend.Add(c.name, line, marks)
	}
	picture.Y.Min /= 30 // room for the legend
	p.printf("\n![%s against %s](papers/%s.png)\n", f.y, f.x, f.file)
	return picture.Save(15*vg.Centimeter, 9*vg.Centimeter, filepath.Join(p.folder, "papers", f.file+".png"))
}

func gaussian(seed uint64, rows, columns int) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
	return m
}

func times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}
