package cli

import (
	"bytes"
	"context"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/sparseline"
	"github.com/alfpgm/alsvm/internal/format/table"
	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/cluster"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/svm"
)

// readShare returns this rank's rows of a LIBSVM-format file that makes a single
// problem. It returns nil on all ranks if they need the whole file.
func (o *trainOptions) readShare(ctx context.Context) (*data.Set, error) {
	group, s := cluster.From(ctx), o.settings
	if group.Size() == 1 || o.folds > 0 || o.weights != "" || s.Probabilities || s.Method == svm.MethodPublished || s.Scale > data.ScaleNone || s.LabelScale > svm.LabelsAsGiven || s.Kernel == kernel.Precomputed {
		return nil, nil
	}
	set, err := readInput(o.data, func(r io.Reader) (*data.Set, error) {
		source, err := text.NewDataReader(r, o.Encoding)
		if err != nil {
			return nil, err
		}
		if head, err := source.Head(); err != nil || table.Delimiter(head) != 0 {
			return nil, err
		}
		return o.readFrom(o.data, text.NewPlainReader(&shareReader{source: source, group: group, table: crc32.MakeTable(crc32.Castagnoli)}))
	})
	// The rank with the first bad line reports it. Any other fault shows in reading the whole file.
	mine, unsuited := math.MaxInt, 0
	if fault, ok := errors.AsType[*text.Error](err); ok {
		mine = fault.Line
	}
	if first := slices.Min(cluster.AllGather(group, mine, wire.Int)); first == mine && mine < math.MaxInt {
		return nil, err
	}
	var labels []float64
	if set == nil || set.Schema != nil {
		unsuited = 1
	} else {
		labels = firstLabels(set.Labels)
	}
	labels = firstLabels(slices.Concat(cluster.AllGather(group, labels, wire.Floats)...))
	if group.AllReduceCount(unsuited) > 0 || s.Type.IsClassifier() && len(labels) != 2 || group.Err() != nil {
		return nil, group.Err()
	}
	return set, nil
}

// firstLabels returns up to three different ones, which is enough to tell two classes from more.
func firstLabels(labels []float64) (found []float64) {
	for _, label := range labels {
		if len(found) < 3 && !slices.Contains(found, label) {
			found = append(found, label)
		}
	}
	return found
}

// A shareReader empties the lines of other ranks, so that the rest keep their
// numbers. It hashes a line's text and not its row, so that no rank parses another's.
type shareReader struct {
	source *text.Reader
	group  *cluster.Group
	table  *crc32.Table
	block  []byte
	ready  bytes.Buffer
}

func (r *shareReader) Read(p []byte) (n int, err error) {
	if r.ready.Len() == 0 {
		r.block, err = r.source.Block(r.block)
		if err != nil {
			return 0, err
		}
		for line, rest := []byte(nil), r.block; len(rest) > 0; r.ready.WriteByte('\n') {
			line, rest = text.CutLine(rest)
			if r.group.Owner(uint64(crc32.Checksum(line, r.table))) == r.group.Rank() {
				r.ready.Write(line)
			}
		}
	}
	return r.ready.Read(p)
}

// allWriteModel writes the model of a report. Where each rank has kept its own vectors, all format them, and the report counts them all.
func (o *outputs) allWriteModel(ctx context.Context, path string, set *data.Set, report *trainReport) error {
	result := report.result
	if !cluster.KeepsModelSpread(ctx) {
		return o.writeModel(ctx, path, result.Model.Write)
	}
	file := sparseline.SharedFile{Writer: io.Discard, Group: cluster.RowGroup(ctx)}
	for _, row := range result.VectorRows {
		file.Lines = append(file.Lines, set.Lines[row])
	}
	report.Vectors = file.Group.AllReduceCount(report.Vectors)
	if !isFirstRank(ctx) {
		return result.Model.Write(file)
	}
	return o.write(ctx, path, func(w io.Writer) error {
		file.Writer = w
		return result.Model.Write(file)
	})
}
