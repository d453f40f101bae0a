package cli

import (
	"bufio"
	"cmp"
	"context"
	"math"

	"github.com/alfpgm/alsvm/data"
)

const encodeHelp = `Writes the rows of DATA as MODEL sees them, numbered, filled and scaled, in LIBSVM's format, to OUT
or standard output. They suit the plain model of "alsvm export". A row without a label gets 0.`

// encodedLineEnd has a tab, which LIBSVM skips. It tells encoded rows, which may be replaced, from a user's data.
const encodedLineEnd = "\t\n"

func encode(f *flags) action {
	o := new(predictOptions)
	o.addForce(f)
	o.addTableFlags(f)
	return o.encode
}

func (o *predictOptions) encode(ctx context.Context, files []string) error {
	o.data, o.output = files[0], cmp.Or(files[2], standard)
	if err := o.check(ctx, files[:2], output{o.output, encodedKind}); err != nil {
		return err
	}
	model, err := readModel(files[1])
	if err != nil {
		return err
	}
	err = o.stream(ctx, o.output, func(w *bufio.Writer) error {
		return o.eachBatch(ctx, model, func(set *data.Set) error {
			for i, label := range set.Labels {
				if math.IsNaN(label) {
					set.Labels[i] = 0
				}
			}
			_, err := writeScaled(w, set, model.Scaling, -1, encodedLineEnd)
			return err
		})
	})
	if err == nil {
		warn(o.notices)
	}
	return err
}
