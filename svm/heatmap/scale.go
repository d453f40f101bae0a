package heatmap

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alfpgm/alsvm/svm"
)

// A scale lists the different scores, from the worst to the best. They are evenly spaced
// in colour, since the scores that matter differ least.
type scale []float64

func newScale(bestFirst []svm.Cell) (s scale) {
	for _, cell := range slices.Backward(bestFirst) {
		s = append(s, cell.Score)
	}
	return slices.Compact(s)
}

// shade is 0 for the worst score and 1 for the best.
func (s scale) shade(score float64) float64 {
	if len(s) == 1 {
		return 1
	}
	return float64(slices.Index(s, score)) / float64(len(s)-1)
}

// blues get darker at every step, so that their order survives grey print and colour blindness.
// The palest is still not the white of a cell that was not tried.
var blues = [...][3]float64{{214, 230, 244}, {148, 196, 223}, {66, 146, 198}, {16, 92, 164}, {8, 40, 96}}

func colourOf(shade float64) color.Color {
	at := shade * float64(len(blues)-1)
	below := min(int(at), len(blues)-2)
	mix := func(channel int) uint8 {
		return uint8(math.Round(blues[below][channel] + (at-float64(below))*(blues[below+1][channel]-blues[below][channel])))
	}
	return color.RGBA{R: mix(0), G: mix(1), B: mix(2), A: 255}
}

func scoreText(score float64) string { return fmt.Sprintf("%.4g", score) }

// drawKey shows some of the scores in their colours, the best at the top, downwards from the given corner.
func (p *picture) drawKey(corner vg.Point, metric string) {
	style := p.style
	style.XAlign = draw.XLeft
	entry := func(colour color.Color, name string) vg.Rectangle {
		corner.Y -= keyStep
		swatch := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: keyStep, Y: keyStep})}
		p.fill(swatch, colour)
		p.FillText(style, corner.Add(vg.Point{X: keyStep + 5, Y: keyStep / 2}), name)
		return swatch
	}
	p.FillText(style, corner.Add(vg.Point{Y: -keyStep / 3}), metric)
	corner.Y -= keyStep
	shown := min(len(p.scale), keyScores)
	for i := range shown {
		score := p.scale[len(p.scale)-1-i*(len(p.scale)-1)/max(shown-1, 1)]
		name := scoreText(score)
		if i == 0 {
			name += " (best)"
		}
		entry(colourOf(p.scale.shade(score)), name)
	}
	if len(p.cells) < len(p.x.values)*len(p.y.values) {
		corner.Y -= keyStep / 2
		p.outline(entry(color.White, "no score"), faint)
	}
}
