// Package golearn lets a support vector machine be used wherever golearn takes a classifier.
package golearn

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sjwhitworth/golearn/base"

	"github.com/alfpgm/alsvm/internal/argument"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/svm"
)

// A Classifier is a [base.Classifier]. The zero value has LIBSVM's defaults, and scales the features to [−1, 1].
//
// A categorical attribute becomes indicator features, and attributes are matched by name.
// With a regression type and a float class attribute, it predicts numbers. With a classifier's type, they are its classes.
type Classifier struct {
	Settings svm.Settings
	Model    *models.Model // set by Fit and Load
}

var _ base.Classifier = (*Classifier)(nil)

var errNoModel = errors.New("the classifier has no model; call Fit or Load first")

func (c *Classifier) isFitted() bool { return c != nil && c.Model != nil }

// Fit trains on the grid. If training misses the tolerance, it returns an error and still keeps the best model.
func (c *Classifier) Fit(grid base.FixedDataGrid) error {
	if err := cmp.Or(argument.NotNil("classifier", c), argument.NotNil("grid", grid)); err != nil {
		return err
	}
	set, err := trainingSet(grid)
	if err != nil {
		return err
	}
	result, err := train(set, c.Settings)
	if err != nil {
		return err
	}
	c.Model = result.Model
	if result.Status != qp.Solved {
		return fmt.Errorf("training stopped (%v) at a violation of %.2g", result.Status, result.Violation)
	}
	return nil
}

// Predict returns a grid with the class attribute alone.
func (c *Classifier) Predict(grid base.FixedDataGrid) (base.FixedDataGrid, error) {
	if !c.isFitted() || c.Model.Schema == nil {
		return nil, errNoModel
	}
	if err := cmp.Or(argument.NotNil("grid", grid), c.Model.Schema.Validate()); err != nil {
		return nil, err
	}
	rows, err := features(grid, c.Model.Schema)
	if err != nil {
		return nil, err
	}
	p, err := c.Model.PredictAll(context.Background(), rows, models.PredictSettings{Threads: c.Settings.Threads})
	if err != nil {
		return nil, err
	}
	return predictionGrid(grid, c.Model.Schema, p.Values)
}

// String describes the model.
func (c *Classifier) String() string {
	if !c.isFitted() {
		return "SVM (not fitted)"
	}
	return fmt.Sprintf("SVM (%v, %v kernel, %d support vectors)", c.Model.Type, c.Model.Kernel.Type, len(c.Model.Vectors))
}

// Save writes an ordinary model file, with which "alsvm predict" works too.
func (c *Classifier) Save(path string) error {
	if !c.isFitted() {
		return errNoModel
	}
	return c.Model.Save(path)
}

// Load reads a model that was trained on a grid or a table.
func (c *Classifier) Load(path string) error { return c.adopt(models.Load(path)) }

func (c *Classifier) adopt(m *models.Model, err error) error {
	if err := cmp.Or(argument.NotNil("classifier", c), err); err != nil {
		return err
	}
	if m.Schema == nil {
		return errors.New("the model has no column names to match attributes to")
	}
	c.Model = m
	return nil
}

// GetMetadata names the classifier in an ensemble's file.
func (c *Classifier) GetMetadata() base.ClassifierMetadataV1 {
	return base.ClassifierMetadataV1{FormatVersion: 1, ClassifierName: "alsvm", ClassifierVersion: "1"}
}

const modelKey = "MODEL"

// SaveWithPrefix adds the model to an ensemble's file.
func (c *Classifier) SaveWithPrefix(to *base.ClassifierSerializer, prefix string) error {
	if !c.isFitted() {
		return errNoModel
	}
	if to == nil || *to == (base.ClassifierSerializer{}) {
		return errors.New("the serializer is not open")
	}
	var file bytes.Buffer
	if err := c.Model.Write(&file); err != nil {
		return err
	}
	return to.WriteBytesForKey(to.Prefix(prefix, modelKey), file.Bytes())
}

// LoadWithPrefix reads the model from an ensemble's file.
func (c *Classifier) LoadWithPrefix(from *base.ClassifierDeserializer, prefix string) error {
	if from == nil || *from == (base.ClassifierDeserializer{}) {
		return errors.New("the deserializer is not open")
	}
	file, err := from.GetBytesForKey(from.Prefix(prefix, modelKey))
	if err != nil {
		return err
	}
	return c.adopt(models.Read(bytes.NewReader(file)))
}
