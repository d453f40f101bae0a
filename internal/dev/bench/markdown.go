package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

func markdownRow(cells []string) string {
	line := "|"
	for _, cell := range cells {
		line += strings.TrimRight(" "+strings.ReplaceAll(cell, "|", `\|`), " ") + " |"
	}
	return line + "\n"
}

func markdownHeader(cells []string) string {
	return markdownRow(cells) + strings.Repeat("|---", len(cells)) + "|\n"
}

func printRow(cells ...string)    { fmt.Print(markdownRow(cells)) }
func printHeader(cells ...string) { fmt.Print(markdownHeader(cells)) }

// markdown returns a table under its title, without the columns that are empty. It is "" without rows.
func markdown(title string, header []string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	filled := func(cells []string) (kept []string) {
		for i, cell := range cells {
			if slices.ContainsFunc(rows, func(r []string) bool { return r[i] != "" }) {
				kept = append(kept, cell)
			}
		}
		return kept
	}
	text := title + "\n\n" + markdownHeader(filled(header))
	for _, r := range rows {
		text += markdownRow(filled(r))
	}
	return text + "\n"
}

// figure gives so many digits of a positive number, and all of its whole part. Zero, for unknown, is left blank.
func figure(value float64, digits int) string {
	if !(value > 0) || math.IsInf(value, 0) {
		return ""
	}
	return strconv.FormatFloat(value, 'f', max(0, digits-1-int(math.Floor(math.Log10(value)))), 64)
}

func (m measurement) String() string {
	if m.over {
		return fmt.Sprintf("over %g", m.seconds)
	}
	return figure(m.seconds, 3)
}

// A ratio is a rival's time over ours, so that below 1 we lose. Zero means unknown.
type ratio struct {
	value float64
	bound bool // the true ratio is higher
}

func ratioOf(rival, ours measurement) ratio {
	if rival.seconds == 0 || ours.seconds == 0 || ours.over {
		return ratio{}
	}
	return ratio{rival.seconds / ours.seconds, rival.over}
}

func (r ratio) String() string {
	if r.bound {
		return "over " + figure(r.value, 2)
	}
	return figure(r.value, 2)
}

// meanRatio is the geometric mean of the known ratios, and a lower bound if any of them is one.
func meanRatio(ratios []ratio) (mean ratio) {
	var values []float64
	for _, r := range ratios {
		if r.value > 0 {
			values, mean.bound = append(values, r.value), mean.bound || r.bound
		}
	}
	if len(values) > 0 {
		mean.value = stat.GeometricMean(values, nil)
	}
	return mean
}
