// Package heatmap draws the result of a grid search. It is apart from package svm
// so that a program which only trains does not compile the plotting code.
//
// It draws on gonum/plot's canvases, without the package plot itself: that
// one parses twelve fonts at the start of every program that links it.
package heatmap

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/svm"
)

// The margins around the cells, and the most room that those take.
const left, bottom, right, top, mostExtent vg.Length = 78, 44, 122, 32, 1500

// The key has room for its title, its scores and the blank cell.
const (
	keyScores           = 7
	keyStep   vg.Length = 16
	keyHeight           = (keyScores + 3) * keyStep
)

var (
	faint = draw.LineStyle{Width: 0.5, Color: color.Gray{Y: 215}}
	frame = draw.LineStyle{Width: 2.5, Color: color.RGBA{R: 255, G: 140, A: 255}}
)

// Write draws the scores over the first two parameters that vary, each cell at its
// best for any other, as "png" or "svg". A darker cell is better, the best is framed, and one
// without a score is blank. Cells may lie off the search's grid, and those with a Gamma of 0 are named "linear".
func Write(w io.Writer, t *svm.Tuning, format string) error {
	if err := argument.NotNil("writer", w); err != nil {
		return err
	}
	if t == nil || len(t.Cells) == 0 {
		return errors.New("the search has no cells to draw")
	}
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	p := picture{grid: newGrid(t), style: text.Style{
		Color: color.Black, Font: font.From(sans, 10), XAlign: draw.XCenter, YAlign: draw.YCenter,
		Handler: text.Plain{Fonts: font.NewCache(font.Collection{{Font: sans, Face: face}})},
	}}
	p.scale = newScale(p.cells)
	columns, rows := vg.Length(len(p.x.values)), vg.Length(len(p.y.values))
	width, height := min(max(56*columns, 320), mostExtent), min(max(30*rows, keyHeight), mostExtent)
	p.cell = vg.Point{X: width / columns, Y: height / rows}
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(left+width+right, bottom+height+top), vgimg.UseDPI(144))}
	case "svg":
		canvas = vgsvg.New(left+width+right, bottom+height+top)
	default:
		return fmt.Errorf("the format %q is neither png nor svg", format)
	}
	p.Canvas = draw.New(canvas)
	p.fill(p.Rectangle, color.White)
	p.FillText(p.style, vg.Point{X: left + width/2, Y: bottom + height + top/2},
		fmt.Sprintf("%v by %d-fold cross-validation; the best is %.6g", t.Search.Metric, t.Search.Folds, t.Cells[0].Score))
	p.drawAxes(width, height)
	p.drawCells()
	p.drawKey(vg.Point{X: left + width + keyStep, Y: bottom + height}, t.Search.Metric.String())
	_, err = canvas.WriteTo(w)
	return err
}

type picture struct {
	draw.Canvas
	*grid
	scale scale
	style text.Style
	cell  vg.Point // its size
}

func (p *picture) fill(r vg.Rectangle, colour color.Color) {
	p.SetColor(colour)
	p.Fill(r.Path())
}

func (p *picture) outline(r vg.Rectangle, line draw.LineStyle) {
	p.SetLineStyle(line)
	p.Stroke(r.Path())
}

// drawAxes also rules the places, so that a lone cell can be traced to its values.
func (p *picture) drawAxes(width, height vg.Length) {
	for i := range len(p.x.values) + 1 {
		x := left + vg.Length(i)*p.cell.X
		p.StrokeLine2(faint, x, bottom, x, bottom+height)
	}
	for i := range len(p.y.values) + 1 {
		y := bottom + vg.Length(i)*p.cell.Y
		p.StrokeLine2(faint, left, y, left+width, y)
	}
	p.FillText(p.style, vg.Point{X: left + width/2, Y: 12}, p.x.name)
	upright, flushRight := p.style, p.style
	upright.Rotation, flushRight.XAlign = math.Pi/2, draw.XRight
	p.FillText(upright, vg.Point{X: 12, Y: bottom + height/2}, p.y.name)
	for i := 0; i < len(p.x.values); i += 1 + int(50/p.cell.X) {
		p.FillText(p.style, vg.Point{X: left + (vg.Length(i)+0.5)*p.cell.X, Y: bottom - 11}, p.x.tick(i))
	}
	for i := 0; i < len(p.y.values); i += 1 + int(14/p.cell.Y) {
		p.FillText(flushRight, vg.Point{X: left - 6, Y: bottom + (vg.Length(i)+0.5)*p.cell.Y}, p.y.tick(i))
	}
}

func (p *picture) box(cell svm.Cell) vg.Rectangle {
	corner := vg.Point{X: left + vg.Length(p.x.place(cell.Parameters))*p.cell.X, Y: bottom + vg.Length(p.y.place(cell.Parameters))*p.cell.Y}
	return vg.Rectangle{Min: corner, Max: corner.Add(p.cell)}
}

func (p *picture) drawCells() {
	style := p.style
	for _, cell := range p.cells {
		r, shade := p.box(cell), p.scale.shade(cell.Score)
		p.fill(r, colourOf(shade))
		style.Color = color.Black
		if shade > 0.55 {
			style.Color = color.White
		}
		if score := scoreText(cell.Score); style.Width(score) < p.cell.X && style.Height(score) < p.cell.Y {
			p.FillText(style, r.Min.Add(p.cell.Scale(0.5)), score)
		}
	}
	if len(p.cells) > 0 {
		p.outline(p.box(p.cells[0]), frame)
	}
}
