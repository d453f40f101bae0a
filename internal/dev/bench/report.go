package main

import (
	"slices"
	"strings"
)

func trainingOf(t *trial) measurement   { return t.training.median() }
func predictionOf(t *trial) measurement { return t.prediction.median() }

// reportSVM lays out the results, which have for each problem a trial of each program, with ours first.
func reportSVM(results [][]*trial) string {
	if len(results) == 0 {
		return ""
	}
	var rivals, variants, tenths []int
	for i, t := range results[0] {
		switch {
		case t.role.isRival():
			rivals = append(rivals, i)
		case t.role == variant:
			variants = append(variants, i)
		case t.role == tenth:
			tenths = append(tenths, i)
		}
	}
	first := rivals[:min(1, len(rivals))]
	text := timesTable("Training. A ratio is the rival's time over alsvm's.", results, trainingOf, 0, rivals) +
		timesTable("Prediction.", results, predictionOf, 0, rivals)
	if len(variants) > 0 {
		reference := slices.Concat(first, []int{0})[0]
		about := " on other tiers and threads. A ratio is " + results[0][reference].name + "'s time over theirs."
		text += timesTable("Training"+about, results, trainingOf, reference, variants) + timesTable("Prediction"+about, results, predictionOf, reference, variants)
	}
	text += modelsTable(results, slices.Concat([]int{0}, first)) + otherModelsTable(results, slices.Concat(rivals[len(first):], variants))
	for _, i := range tenths {
		text += growthTable(results, i)
	}
	return text
}

// timesTable sets other programs beside a reference. Of each pair, alsvm's time is the ratio's denominator.
func timesTable(title string, results [][]*trial, timeOf func(*trial) measurement, reference int, others []int) string {
	cell := func(t *trial) string {
		if t.err != nil && timeOf(t).seconds == 0 {
			return "failed"
		}
		return timeOf(t).String()
	}
	var rows [][]string
	ratios := make([][]ratio, len(others))
	for _, trials := range results {
		if timeOf(trials[0]).seconds == 0 && trials[0].err == nil {
			continue // no test file
		}
		cells := []string{trials[0].problem.name, cell(trials[reference])}
		for column, i := range others {
			r := ratioOf(timeOf(trials[i]), timeOf(trials[reference]))
			if trials[i].role == variant {
				r = ratioOf(timeOf(trials[reference]), timeOf(trials[i]))
			}
			cells, ratios[column] = append(cells, cell(trials[i]), r.String()), append(ratios[column], r)
		}
		rows = append(rows, cells)
	}
	header, means := []string{"set", results[0][reference].name + " s"}, []string{"geometric mean", ""}
	for column, i := range others {
		header, means = append(header, results[0][i].name+" s", "ratio"), append(means, "", meanRatio(ratios[column]).String())
	}
	if len(rows) > 1 && len(others) > 0 {
		rows = append(rows, means)
	}
	return markdown(title, header, rows)
}

var facts = []string{"objective", "vectors", "test result", "peak MB", "check"}

func factsOf(t *trial) []string {
	return []string{t.objective, t.vectors, t.result, figure(trainingOf(t).peakMB, 2), strings.Join(t.verdicts, ", ")}
}

// modelsTable has a row for each set, with the facts of the given programs side by side.
func modelsTable(results [][]*trial, programs []int) string {
	header := []string{"set", "flags"}
	for _, fact := range facts {
		header = append(header, fact)
		for _, i := range programs[1:] {
			header = append(header, results[0][i].name+"'s")
		}
	}
	var rows [][]string
	for _, trials := range results {
		cells := []string{trials[0].problem.name, ""}
		if flags := trials[0].problem.flags; len(flags) > 0 {
			cells[1] = "`" + strings.Join(flags, " ") + "`"
		}
		for fact := range facts {
			for _, i := range programs {
				cells = append(cells, factsOf(trials[i])[fact])
			}
		}
		rows = append(rows, cells)
	}
	return markdown("The models.", header, rows)
}

func otherModelsTable(results [][]*trial, programs []int) string {
	var rows [][]string
	for _, trials := range results {
		for _, i := range programs {
			if cells := factsOf(trials[i]); strings.Join(cells, "") != "" {
				rows = append(rows, slices.Concat([]string{trials[i].problem.name, trials[i].name}, cells))
			}
		}
	}
	return markdown("The other programs' models.", slices.Concat([]string{"set", "program"}, facts), rows)
}

func growthTable(results [][]*trial, tenth int) string {
	var rows [][]string
	for _, trials := range results {
		all, part := trainingOf(trials[0]), trainingOf(trials[tenth])
		rows = append(rows, []string{trials[0].problem.name, ratioOf(all, part).String(), figure(all.peakMB/part.peakMB, 2)})
	}
	return markdown("Growth.", []string{"a tenth of the rows, and then all", "time grows by", "memory grows by"}, rows)
}
