package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/models"
)

const exportHelp = `Writes MODEL as the PLAIN model that LIBSVM reads, which takes the rows of "alsvm encode". It prints the
numbers of the features and classes. Any scaling goes to a RANGE file (by default PLAIN plus .range),
with which svm-scale -r can scale rows that are already in LIBSVM's format.`

func export(f *flags) action {
	o := new(outputs)
	quiet := f.BoolP("quiet", "q", false, "print nothing")
	o.addForce(f)
	return func(ctx context.Context, files []string) error { return o.export(ctx, files, *quiet) }
}

func (o *outputs) export(ctx context.Context, files []string, quiet bool) error {
	plain, ranges := output{files[1], modelKind}, output{cmp.Or(files[2], files[1]+".range"), rangeKind}
	if err := o.check(ctx, files[:1], plain); err != nil {
		return err
	}
	model, err := readInput(files[0], models.Read)
	switch {
	case err != nil:
	case model.Scaling == nil && files[2] != "":
		err = fmt.Errorf("%s has no scaling to write to %s; leave out that name", displayName(files[0]), files[2])
	case model.Scaling != nil && files[2] == "" && isStream(plain.path):
		err = fmt.Errorf("name a RANGE file when PLAIN is %s", plain.path)
	case model.Scaling != nil:
		err = o.check(ctx, files[:1], plain, ranges)
	}
	if err != nil {
		return err
	}
	if err := model.CheckLIBSVM(); err != nil {
		return fmt.Errorf("%s: LIBSVM cannot use this model: %w; use alsvm predict", displayName(files[0]), err)
	}
	summary := numbering(model) + savedLine(plain.path)
	if model.Scaling != nil {
		err = o.write(ctx, ranges.path, model.Scaling.Write)
		summary += savedLine(ranges.path)
	}
	if err == nil || ranges.path == standard {
		err = cmp.Or(o.write(ctx, plain.path, model.Plain().Write), err)
	}
	if err == nil && !quiet && ranges.path != standard {
		err = printText(reportStream(plain.path), summary)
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
	return lines
}
