package checkpoint

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/migrate"
)

// A file is this word, the version and a newline; then its stages; then the SHA-256 of all that.
const (
	magic   = "alsvm_checkpoint "
	version = "1"
)

// An Identity tells one run from another.
type Identity struct {
	Data     uint64
	Settings []string // such as "cost 10"
}

// A stage is one call of the library. A search and the training after it are two.
type stage struct {
	Identity
	record Record
}

var codeStages = wire.List(func(c *wire.Codec, s *stage) {
	wire.Bits(c, &s.Data)
	wire.List(wire.String)(c, &s.Settings)
	CodeRecord(c, &s.record)
})

func write(w io.Writer, stages []stage) error {
	content := wire.Append([]byte(magic+version+"\n"), stages, codeStages)
	sum := sha256.Sum256(content)
	_, err := w.Write(append(content, sum[:]...))
	return err
}

// read finds no stages in an empty file.
func read(file io.Reader) ([]stage, error) {
	r, err := text.NewReader(file) // which unpacks it
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, 32))
	if err != nil || len(head) == 0 {
		return nil, err
	}
	first, _, ended := strings.Cut(string(head), "\n")
	found, isOurs := strings.CutPrefix(first, magic)
	if !isOurs || !ended {
		return nil, errors.New("this is not a checkpoint, or a damaged one; name another file, or remove it")
	} else if found != version {
		return nil, fmt.Errorf("the checkpoint has the format %s, but this alsvm knows only %s", text.Quote(found), version)
	}
	content, err := io.ReadAll(io.MultiReader(bytes.NewReader(head), r))
	if err != nil {
		return nil, err
	}
	end := len(content) - sha256.Size
	if end <= len(first) || sha256.Sum256(content[:end]) != [sha256.Size]byte(content[end:]) {
		return nil, Damaged(errors.New("its checksum is wrong"))
	}
	stages, err := wire.Decode(content[len(first)+1:end], codeStages)
	return stages, Damaged(err)
}

// Damaged words an error in decoding a note's value, if there is one.
func Damaged(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("the checkpoint is damaged: %w; remove it to start again", cause)
}

// admits returns an error that names the first difference of another run.
func (saved Identity) admits(now Identity) error {
	const advice = "name another file, or remove it to start again"
	if saved.Data != now.Data {
		return errors.New("the checkpoint is of other data; " + advice)
	}
	saved.Settings = migrate.CheckpointSettings(saved.Settings, now.Settings)
	for i := range min(len(saved.Settings), len(now.Settings)) {
		if saved.Settings[i] != now.Settings[i] {
			return fmt.Errorf("the checkpoint is of other settings: %s, not %s; %s", text.Show(saved.Settings[i]), now.Settings[i], advice)
		}
	}
	if len(saved.Settings) != len(now.Settings) {
		return errors.New("the checkpoint is of other settings; " + advice)
	}
	return nil
}
