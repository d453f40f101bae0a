package svm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/jobs/checkpoint"
	"github.com/alfpgm/alsvm/internal/split"
	"github.com/alfpgm/alsvm/kernel"
)

var errMisfit = checkpoint.Damaged(errors.New("a result does not fit the data"))

// checkpointed calls run under the settings' checkpoint, if they name one. A result is worth
// more than the last write of that file, so its failure is then only a warning.
func (s Settings) checkpointed(ctx context.Context, set *data.Set, call string, run func(context.Context) error) (warnings []*diag.Message, err error) {
	if s.Checkpoint == "" {
		return nil, run(ctx)
	}
	stage := 0
	if s.tuned {
		stage = 1
	}
	identity := checkpoint.Identity{Data: allReduceHash(ctx, fingerprint(set)+s.farCells(set)), Settings: append([]string{call}, s.describe()...)}
	if s.KernelFunc != nil {
		identity.Settings = append(identity.Settings, describeFunction(s.KernelFunc, set.Rows))
	}
	ctx, keeper, err := checkpoint.Open(ctx, s.Checkpoint, set.Readers, cmp.Or(s.CheckpointEvery, time.Minute), stage, identity, s.CheckpointFailed)
	if err != nil {
		return nil, err
	}
	closeKeeper := sync.OnceValue(keeper.Close)
	defer func() { _ = closeKeeper() }() // also if a callback panics
	err = run(ctx)
	if unsaved := closeKeeper(); unsaved != nil && err == nil {
		return []*diag.Message{diag.New("checkpoint-unsaved", "%w", unsaved)}, nil
	} else if unsaved != nil {
		return nil, errors.Join(err, unsaved)
	}
	return nil, err
}

// describe lists the settings that decide the model. The words are part of the checkpoint's format.
func (s Settings) describe() []string {
	k := s.kernelFor(0)
	gamma, weights := fmt.Sprint(k.Gamma), strings.TrimPrefix(fmt.Sprint(s.ClassWeights), "map")
	if s.scalesGamma() {
		gamma = "scale"
	}
	if s.balances() {
		weights += " balanced"
	}
	words := []string{
		fmt.Sprint("type ", s.Type), fmt.Sprint("kernel ", k.Type), fmt.Sprint("degree ", k.Degree), "gamma " + gamma, fmt.Sprint("coef0 ", k.Coef0),
		fmt.Sprint("cost ", cmp.Or(s.Cost, 1)), fmt.Sprint("nu ", s.nu()), fmt.Sprint("epsilon ", s.epsilon()), fmt.Sprint("tolerance ", s.tolerance()),
		fmt.Sprint("scale ", s.Scale), "class weights " + weights, fmt.Sprint("probabilities ", s.Probabilities), fmt.Sprint("seed ", s.Seed),
	}
	if k.Type == kernel.Laplace {
		words = append(words, fmt.Sprint("delta ", k.Delta))
	}
	if s.Loss != LossHinge {
		words = append(words, fmt.Sprint("loss ", s.Loss))
	}
	if s.Split.Kind > SplitRandom {
		words = append(words, fmt.Sprint("split ", s.Split.Kind, " ", s.Split.Column))
	}
	if s.LabelScale >= LabelsLinear {
		words = append(words, fmt.Sprint("labels ", s.LabelScale))
	}
	return words
}

// describeFunction tells a kernel function from another by its values on a few rows. Six digits of them survive another machine's rounding.
func describeFunction(k func(x, z data.Row) float64, rows []data.Row) string {
	const tried = 8
	hash, sample := fnv.New32a(), split.Even(len(rows), tried)
	for at, i := range sample {
		for _, j := range sample[:at+1] {
			hash.Write(strconv.AppendFloat(nil, k(rows[i], rows[j]), 'e', 5, 64))
		}
	}
	return fmt.Sprintf("kernel function %08x", hash.Sum32())
}

// fingerprint is a sum over the rows, so it does not depend on how they are spread.
func fingerprint(set *data.Set) (sum uint64) {
	for i, row := range set.Rows {
		high, low := bits.Mul64(hashRow(row, set.Labels[i])^math.Float64bits(set.Weight(i)), uint64(2*lineOf(set, i)+1)*0x9e3779b97f4a7c15)
		sum += high ^ low
	}
	return sum
}

// farCells counts those of a table that its scaling moves to an edge, which makes its rows other rows.
func (s Settings) farCells(set *data.Set) (count uint64) {
	if set.Schema == nil {
		return 0
	}
	scaling := s.Scale.Fit(set)
	for _, row := range set.Rows {
		for range scaling.Beyond(row) {
			count++
		}
	}
	return count
}

// A journal is a copy of a dual's variables, which a checkpoint can read while the solver runs.
// They are named by their rows' hashes, so that other ranks can take them up.
type journal struct {
	sync.Mutex
	names  []uint64
	values []float64
}

type journalEntry struct {
	name  uint64
	value float64
}

var codeJournal = wire.List(func(c *wire.Codec, e *journalEntry) {
	wire.Bits(c, &e.name)
	wire.Float(c, &e.value)
	c.Require(!math.IsNaN(e.value))
})

// keepJournal lets the checkpoint follow the dual. Unless that is warm, it starts where the checkpoint left off.
func (s *solver) keepJournal(ctx context.Context) error {
	note := checkpoint.From(ctx)
	s.dual.Watch = nil
	if note == nil {
		return nil
	}
	rows, names := s.sample.Rows, make([]uint64, s.dual.Variables())
	for v := range names {
		names[v] = s.merged.hashes[s.merged.first[rows[v%len(rows)]]] + uint64(v/len(rows))
	}
	if saved, _ := note.Value(); !s.warm && len(saved) > 0 {
		start, err := startFrom(saved, names)
		if err == nil {
			err = s.dual.StartAt(start)
		}
		if err != nil {
			return err
		}
	}
	j := &journal{names: s.gatherNames(names)}
	s.dual.Watch = func(variables []int, values []float64) {
		if j.record(variables, values) {
			note.Follow(j.encode)
		}
	}
	return nil
}

func startFrom(saved []byte, names []uint64) ([]float64, error) {
	entries, err := wire.Decode(saved, codeJournal)
	byName, start := make(map[uint64]float64, len(entries)), make([]float64, len(names))
	for _, e := range entries {
		byName[e.name] += e.value // equal rows on two ranks may now be one
	}
	for v, name := range names {
		start[v] = byName[name]
	}
	return start, checkpoint.Damaged(err)
}

func (j *journal) record(variables []int, values []float64) (isFirst bool) {
	j.Lock()
	defer j.Unlock()
	isFirst = j.values == nil
	if isFirst {
		j.values = make([]float64, len(j.names))
	}
	for i, v := range variables {
		j.values[v] = values[i]
	}
	return isFirst
}

func (j *journal) encode() []byte {
	j.Lock()
	defer j.Unlock()
	var entries []journalEntry
	for v, value := range j.values {
		if value != 0 {
			entries = append(entries, journalEntry{j.names[v], value})
		}
	}
	return wire.Append(nil, entries, codeJournal)
}
