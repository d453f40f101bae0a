package main

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The chart has a white ground of its own, so that it reads the same on a dark page.
var (
	ink        = color.Gray{0x20}
	faint      = color.Gray{0x60}
	rule       = color.Gray{0xe0}
	winning    = color.NRGBA{0x09, 0x69, 0xda, 0xb0}
	losing     = color.NRGBA{0xbc, 0x4c, 0x00, 0xd0}
	losingArea = color.NRGBA{0xff, 0xf1, 0xe5, 0xff}
)

// The layout, in points.
const (
	chartWidth, rowHeight                            = 660, 40
	leftMargin, rightMargin, topMargin, bottomMargin = 190, 90, 48, 50
)

func writeChart(_ workshop, arguments []string) error {
	flags := pflag.NewFlagSet("chart RESULTS.tsv OUT.svg", pflag.ContinueOnError)
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() != 2 || filepath.Ext(flags.Arg(1)) != ".svg" || filepath.Ext(flags.Arg(0)) == ".svg" {
		return errors.New("usage: bench chart RESULTS.tsv OUT.svg")
	}
	rivalries, err := record(flags.Arg(0)).read()
	if err != nil {
		return err
	}
	svg, err := drawChart(rivalries)
	if err != nil {
		return err
	}
	return os.WriteFile(flags.Arg(1), svg, 0o644)
}

// A chart has a row of dots for each rivalry, on a logarithmic axis from low to high.
type chart struct {
	draw.Canvas
	low, high float64
}

func drawChart(rivalries []*rivalry) ([]byte, error) {
	top := vg.Length(bottomMargin + rowHeight*len(rivalries))
	canvas := vgsvg.New(chartWidth, top+topMargin)
	c := chart{Canvas: draw.New(canvas), low: 0.1, high: 10}
	for _, r := range rivalries {
		for _, dot := range r.ratios {
			c.low, c.high = min(c.low, dot.value/1.3), max(c.high, dot.value*1.3)
		}
	}
	c.drawFrame(top)
	for i, r := range rivalries {
		c.drawRow(r, top-rowHeight*(vg.Length(i)+0.5))
	}
	var svg bytes.Buffer
	_, err := canvas.WriteTo(&svg)
	// A reader may lack the font that the text was measured in. Arial and Helvetica have its widths.
	return bytes.ReplaceAll(svg.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}

func (c chart) x(ratio float64) vg.Length {
	return leftMargin + (chartWidth-leftMargin-rightMargin)*vg.Length(math.Log(ratio/c.low)/math.Log(c.high/c.low))
}

func (c chart) label(x, y, size vg.Length, shade color.Color, align text.XAlignment, words string) {
	style := text.Style{Color: shade, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, XAlign: align, YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
	c.FillText(style, vg.Point{X: x, Y: y}, words)
}

func (c chart) box(shade color.Color, left, bottom, right, top vg.Length) {
	c.FillPolygon(shade, []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
}

func (c chart) drawFrame(top vg.Length) {
	c.box(color.White, 0, 0, chartWidth, top+topMargin)
	c.box(losingArea, leftMargin, bottomMargin, c.x(1), top)
	for power := int(math.Ceil(math.Log10(c.low) - 1e-9)); math.Pow10(power) <= c.high; power++ {
		x := c.x(math.Pow10(power))
		c.box(rule, x-0.5, bottomMargin, x+0.5, top)
		c.label(x, bottomMargin-9, 10, ink, text.XCenter, fmt.Sprintf("%g×", math.Pow10(power)))
	}
	c.box(faint, c.x(1)-0.6, bottomMargin, c.x(1)+0.6, top+16)
	c.label(12, top+32, 13, ink, text.XLeft, "The rival's time divided by alsvm's")
	c.label(c.x(1)-14, top+9, 11, losing, text.XRight, "← alsvm is slower")
	c.label(c.x(1)+10, top+9, 11, winning, text.XLeft, "alsvm is faster →")
	c.label(chartWidth-12, top+9, 10, faint, text.XRight, "geometric mean")

	const y = 16
	c.dot(leftMargin, y, ratio{value: 2})
	c.label(leftMargin+8, y, 10, faint, text.XLeft, "one problem")
	c.dot(leftMargin+90, y, ratio{value: 2, bound: true})
	c.label(leftMargin+100, y, 10, faint, text.XLeft, "at least: the rival was stopped")
	c.box(ink, leftMargin+274, y-6, leftMargin+276, y+6)
	c.label(leftMargin+283, y, 10, faint, text.XLeft, "geometric mean")
}

func (c chart) drawRow(r *rivalry, y vg.Length) {
	c.label(12, y+6, 12, ink, text.XLeft, r.rival)
	c.label(12, y-8, 9.5, faint, text.XLeft, fmt.Sprintf("%s (%d)", r.task, len(r.ratios)))
	for i, dot := range r.ratios {
		_, offset := math.Modf(0.5 + float64(i)*math.Phi) // spreads any number of dots evenly
		c.dot(c.x(dot.value), y+vg.Length(offset-0.5)*rowHeight/2, dot)
	}
	mean := meanRatio(r.ratios)
	c.box(ink, c.x(mean.value)-1, y-14, c.x(mean.value)+1, y+14)
	c.label(chartWidth-12, y, 12, ink, text.XRight, mean.String()+"×")
}

// dot draws a disc, or for a lower bound an open triangle that points right.
func (c chart) dot(x, y vg.Length, r ratio) {
	shade := winning
	if r.value < 1 {
		shade = losing
	}
	if r.bound {
		c.StrokeLines(draw.LineStyle{Color: shade, Width: 1.2}, []vg.Point{{X: x - 2, Y: y - 3.5}, {X: x + 5, Y: y}, {X: x - 2, Y: y + 3.5}, {X: x - 2, Y: y - 3.5}})
		return
	}
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: shade, Radius: 2.7, Shape: draw.CircleGlyph{}}, vg.Point{X: x, Y: y})
}
