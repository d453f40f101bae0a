// Package heatmap draws the result of a grid search. It is apart from package svm
// so that a program which only trains does not compile the plotting code.
package heatmap

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/alfpgm/alsvm/svm"
)

// Write draws the scores over the first two parameters that vary, each cell at its
// best for any other, as "png" or "svg". A lighter cell is better, and the best is framed.
func Write(w io.Writer, t *svm.Tuning, format string) error {
	if t == nil || len(t.Cells) == 0 {
		return errors.New("the search has no cells to draw")
	}
	m := newGrid(t)
	p := plot.New()
	p.Title.Text = fmt.Sprintf("%v by %d-fold cross-validation; the best is %.6g", t.Search.Metric, t.Search.Folds, t.Cells[0].Score)
	p.Title.Padding = 8
	m.x.label(&p.X)
	m.y.label(&p.Y)
	p.Add(m)
	size := func(cells int, each, margin vg.Length) vg.Length { return min(vg.Length(cells)*each, 1500) + margin }
	width, height := max(size(len(m.x.values), 50, 70), 380), size(len(m.y.values), 30, 75)
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	case "svg":
		canvas = vgsvg.New(width, height)
	default:
		return fmt.Errorf("the format %q is neither png nor svg", format)
	}
	whole := draw.New(canvas)
	fill(whole, whole.Rectangle, color.White)
	p.Draw(draw.Crop(whole, 8, -8, 8, -8))
	_, err := canvas.WriteTo(w)
	return err
}

type axis struct {
	name   string
	values []float64
	of     func(svm.Parameters) float64
}

func (a axis) place(p svm.Parameters) int { return max(slices.Index(a.values, a.of(p)), 0) }

func (a axis) label(to *plot.Axis) {
	const mostTicks = 30
	var ticks plot.ConstantTicks
	show := func(value float64) string { return fmt.Sprintf("%.3g", value) }
	if to.Label.Text = a.name; a.name == "C" || a.name == "γ" {
		to.Label.Text, show = "log2 "+a.name, func(value float64) string { return fmt.Sprintf("%.4g", math.Log2(value)) }
	}
	for i := 0; i < len(a.values) && a.name != ""; i += 1 + len(a.values)/mostTicks {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: show(a.values[i])})
	}
	to.Tick.Marker, to.Min, to.Max, to.Padding = ticks, -0.5, float64(len(a.values))-0.5, 0
}

// A grid is a plotter that shades cells by rank, since the scores that matter differ least.
type grid struct {
	x, y  axis
	cells []svm.Cell // the best first, and one for each place
}

func newGrid(t *svm.Tuning) *grid {
	g := t.Search.Grid
	axes := slices.DeleteFunc([]axis{
		{"C", g.Costs, func(p svm.Parameters) float64 { return p.Cost }},
		{"γ", g.Gammas, func(p svm.Parameters) float64 { return p.Gamma }},
		{"ν", g.Nus, func(p svm.Parameters) float64 { return p.Nu }},
		{"ε", g.Epsilons, func(p svm.Parameters) float64 { return p.Epsilon }},
	}, func(a axis) bool { return len(a.values) < 2 })
	none := axis{values: []float64{0}, of: func(svm.Parameters) float64 { return 0 }}
	axes = append(axes, none, none)
	m, seen := &grid{x: axes[0], y: axes[1]}, map[[2]int]bool{}
	for _, cell := range t.Cells {
		if place := [2]int{m.x.place(cell.Parameters), m.y.place(cell.Parameters)}; !seen[place] && !math.IsNaN(cell.Score) {
			seen[place], m.cells = true, append(m.cells, cell)
		}
	}
	return m
}

// Plot implements [plot.Plotter].
func (g *grid) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	box := func(cell svm.Cell) vg.Rectangle {
		x, y := float64(g.x.place(cell.Parameters)), float64(g.y.place(cell.Parameters))
		return vg.Rectangle{Min: vg.Point{X: toX(x - 0.5), Y: toY(y - 0.5)}, Max: vg.Point{X: toX(x + 0.5), Y: toY(y + 0.5)}}
	}
	const shades = 100
	colours, style, rank := moreland.Kindlmann().Palette(shades + 20).Colors()[10:], p.X.Tick.Label, 0
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	for i, cell := range g.cells {
		if cell.Score != g.cells[rank].Score {
			rank = i
		}
		r, shade := box(cell), shades-shades*rank/len(g.cells)
		fill(c, r, colours[shade])
		if style.Color = color.Black; shade < shades/2 {
			style.Color = color.White
		}
		if score := fmt.Sprintf("%.4g", cell.Score); style.Width(score) < r.Size().X && style.Height(score) < r.Size().Y {
			c.FillText(style, r.Min.Add(r.Size().Scale(0.5)), score)
		}
	}
	if len(g.cells) > 0 {
		frame := plotter.DefaultLineStyle
		frame.Width, frame.Color = 2, color.RGBA{R: 200, A: 255}
		c.SetLineStyle(frame)
		c.Stroke(box(g.cells[0]).Path())
	}
}

func fill(c draw.Canvas, r vg.Rectangle, colour color.Color) {
	c.SetColor(colour)
	c.Fill(r.Path())
}
