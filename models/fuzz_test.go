package models_test

import (
	"bytes"
	"cmp"
	"io"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
)

// recordFor has the fields that a schema needs, whatever their names have become.
func recordFor(schema *data.Schema) map[string]string {
	record := map[string]string{}
	for _, c := range schema.Columns {
		cell := "1" + c.Unit
		if c.Dates != "" {
			cell = "2024-03-02"
		}
		record[cmp.Or(c.Name, strconv.Itoa(c.Position))] = cell
	}
	return record
}

func FuzzModel(f *testing.F) {
	testenv.Fuzz(f, func(t *testing.T, r io.Reader) {
		m, err := models.Read(r)
		if err != nil {
			return
		}
		// A row may overflow, and a model that cannot predict cannot be written.
		_, _ = m.PredictAll(t.Context(), []data.Row{data.DenseRow(1, 2, 3)}, models.PredictSettings{Probabilities: m.HasProbabilities() && !m.Type.IsRegressor(), Threads: 1})
		_, _, _ = m.PredictRecord(parcel())
		if m.Schema != nil {
			_, _, _ = m.PredictRecord(recordFor(m.Schema))
			_, _ = data.ReadSettings{Schema: m.Schema}.Read(strings.NewReader("1,2/3/2024,4 kg,(5),6,Air,late\n2,,,-,x,,\n"))
		}
		var file bytes.Buffer
		if m.Write(&file) != nil {
			return
		}
		again, err := models.Read(&file)
		if err != nil || len(again.Vectors) != len(m.Vectors) && !m.SavesWeights() {
			t.Fatalf("reading it back: %v", err)
		}
		if !reflect.DeepEqual(again.Schema, m.Schema) {
			t.Fatalf("%#v was read back as %#v", m.Schema, again.Schema)
		}
	}, "formats/iris-1.model", "formats/parcels-2.model", "formats/notes-3.model",
		"alsvm_format 2\ntable_columns 1048576\nscale_to 0 1\nscale 2147483647 1 2\nsvm_type nu_svr\nkernel_type linear\nnr_class 2\ntotal_sv 2147483647\nrho 1\nSV\n1 1:1\n",
		"alsvm_format 2\ntable_columns 4\nlabel_column 4 \"y\"\nnotation 4 unit \"$\"\nmissing mean\ntidy\nunused_column 1 \"id\"\ncolumn 2 \"d\" 1\nnotation 2 dates \"any\"\ncolumn 3 \"k\" \"a\" 0.5 \"b\" 0.5\n"+
			"svm_type epsilon_svr\nkernel_type linear\nnr_class 2\ntotal_sv 1\nrho 1\nSV\n1 1:1\n",
		"svm_type nu_svr\nkernel_type polynomial\ndegree 3\ngamma 1\ncoef0 0\nnr_class 2\ntotal_sv 2\nrho 1\nprobA 2\nSV\n1 1:1\n-1 2000000000:1\n",
		"svm_type one_class\nkernel_type precomputed\nnr_class 2\ntotal_sv 1\nrho 1\nprob_density_marks -5 -4 -3 -2 -1 1 2 3 4 5\nSV\n1 0:2\n")
}
