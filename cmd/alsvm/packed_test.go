package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp/mps"
)

func faultOf[T any](read func(io.Reader) (T, error)) func(io.Reader) error {
	return func(r io.Reader) error {
		_, err := read(r)
		return err
	}
}

// The content is whole, and the cut lies further behind it than a reader looks ahead.
func TestEveryReaderChecksAPackedFileToItsEnd(t *testing.T) {
	inBatches := func(r io.Reader) error {
		reader, err := data.ReadSettings{}.NewReader(r)
		for err == nil {
			_, err = reader.Next()
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	readQP := faultOf(func(r io.Reader) (*mps.File, error) { return mps.Read(r, mps.Settings{}) })
	rows, table := contentOf(t, testenv.Data("wine.train")), contentOf(t, testenv.Data("iris.csv"))
	for _, c := range []struct {
		content string
		read    func(io.Reader) error
	}{
		{rows, faultOf(data.Read)}, {rows, inBatches}, {table, faultOf(data.Read)}, {table, inBatches},
		{"@relation r\n@attribute x numeric\n@attribute y {a,b}\n@data\n1,a\n2,b\n", faultOf(data.Read)},
		{"1\n2\n", faultOf(data.ReadWeights)},
		{"x\n-1 1\n1 0 2\n", faultOf(data.ReadScaling)},
		{contentOf(t, testenv.Data("formats/wine-plain.model")), faultOf(models.Read)},
		{"NAME p\nROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n", readQP},
	} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := io.WriteString(w, c.content+strings.Repeat(strings.Repeat(" ", 299)+"\n", 2000))
		if err := errors.Join(err, w.Close(), c.read(bytes.NewReader(packed.Bytes()))); err != nil {
			t.Fatalf("%.20q: %v", c.content, err)
		}
		if err := c.read(bytes.NewReader(packed.Bytes()[:packed.Len()-1])); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%.20q without its last byte: %v", c.content, err)
		}
	}
}
