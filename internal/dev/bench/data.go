package main

import (
	"compress/gzip"
	"errors"
	"io"
	"math"
	"path/filepath"
	"strconv"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/format/atomicfile"
	"github.com/alfpgm/alsvm/internal/format/text"
)

// writeData writes so many generated rows, or the training images of an MNIST-style folder.
func writeData(_ workshop, arguments []string) error {
	if len(arguments) != 2 {
		return errors.New("usage: bench data ROWS|FOLDER OUT")
	}
	if rows, err := strconv.Atoi(arguments[0]); err == nil {
		return atomicfile.Write(arguments[1], atomicfile.Readers{}, generators["clouds"](rows, 2).Write)
	}
	unpack := func(r io.Reader) ([]byte, error) {
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return nil, err
		}
		return io.ReadAll(unpacked)
	}
	const pixels, imagesHeader, labelsHeader = 28 * 28, 16, 8
	images, errImages := text.Load(filepath.Join(arguments[0], "train-images-idx3-ubyte.gz"), unpack)
	labels, errLabels := text.Load(filepath.Join(arguments[0], "train-labels-idx1-ubyte.gz"), unpack)
	if err := errors.Join(errImages, errLabels); err != nil || len(labels) < labelsHeader || len(images)-imagesHeader != pixels*(len(labels)-labelsHeader) {
		return errors.Join(errors.New("the folder lacks images of 28×28 with a label each"), err)
	}
	set, values := new(data.Set), make([]float64, pixels)
	for i, label := range labels[labelsHeader:] {
		for f, pixel := range images[imagesHeader+i*pixels:][:pixels] {
			values[f] = math.Round(float64(pixel)/255*1e6) / 1e6
		}
		set.Rows, set.Labels = append(set.Rows, data.DenseRow(values...)), append(set.Labels, float64(label))
	}
	return atomicfile.Write(arguments[1], atomicfile.Readers{}, set.Write)
}
