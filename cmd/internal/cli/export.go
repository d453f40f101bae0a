package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

const exportHelp = `Writes MODEL as the PLAIN model that LIBSVM reads, and its scaling as a RANGE file for
svm-scale -r (by default PLAIN plus .range). It prints the numbers of the features and classes.`

func export(ctx context.Context, arguments []string) error {
	f := newFlags("export", "MODEL PLAIN [RANGE]", exportHelp)
	quiet := f.BoolP("quiet", "q", false, "print nothing")
	files, err := f.parse(arguments)
	if err != nil {
		return err
	}
	plain, ranges := files[1], cmp.Or(files[2], files[1]+".range")
	if err := cmp.Or(checkOutputs(plain, ranges), checkFiles(ctx, plain, files[0])); err != nil {
		return err
	}
	model, err := readInput(files[0], models.Read)
	if err != nil {
		return err
	}
	if err := model.CheckLIBSVM(); err != nil {
		return fmt.Errorf("%s: LIBSVM would mispredict with this model: %w; use alsvm predict", displayName(files[0]), err)
	}
	summary := numbering(model) + savedLine(plain)
	switch {
	case model.Scaling != nil && plain == standard && files[2] == "":
		return fmt.Errorf("name a RANGE file when PLAIN is %s", standard)
	case model.Scaling != nil:
		err = checkFiles(ctx, ranges, files[0])
		if err == nil {
			err = writeOutput(ctx, ranges, model.Scaling.Write)
		}
		summary += savedLine(ranges)
	case files[2] != "":
		warn("the model has no scaling, so no range file is written")
	}
	if err == nil {
		err = writeOutput(ctx, plain, model.Plain().Write)
	}
	if err == nil && !*quiet && ranges != standard {
		_, err = io.WriteString(reportStream(plain), summary)
	}
	return err
}

// numbering says what the features and labels of the plain model stand for.
func numbering(m *models.Model) (lines string) {
	if m.Schema == nil {
		return ""
	}
	for i, name := range m.Schema.FeatureNames() {
		lines += fmt.Sprintf("feature %d: %s\n", i+1, name)
	}
	for i, name := range m.Schema.Classes {
		lines += fmt.Sprintf("label %d: %s\n", i+1, text.Show(name))
	}
	if unit := m.Schema.Label.Unit; unit != "" {
		lines += fmt.Sprintf("label: column %v in %s\n", m.Schema.Label, text.Quote(unit))
	}
	for i, feature := 0, 1; i < len(m.Schema.Columns) && m.Schema.Tidy; i++ {
		c := m.Schema.Columns[i]
		if c.Categories == nil {
			lines += fmt.Sprintf("a missing feature %d: %v\n", feature, c.Means[0])
		}
		feature += len(c.Means)
	}
	return lines
}
