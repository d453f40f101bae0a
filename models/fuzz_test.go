package models_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/dev/testenv"
	"github.com/alfpgm/alsvm/models"
)

func FuzzModel(f *testing.F) {
	testenv.Fuzz(f, func(t *testing.T, r io.Reader) {
		m, err := models.Read(r)
		if err != nil {
			return
		}
		// A row may overflow, and a model that cannot predict cannot be written.
		_, _ = m.PredictAll(t.Context(), []data.Row{data.DenseRow(1, 2, 3)}, models.PredictSettings{Probabilities: m.HasProbabilities() && !m.Type.IsRegressor(), Threads: 1})
		_, _, _ = m.PredictRecord(parcel())
		var file bytes.Buffer
		if m.Write(&file) != nil {
			return
		}
		if again, err := models.Read(&file); err != nil || len(again.Vectors) != len(m.Vectors) {
			t.Fatalf("reading it back: %v", err)
		}
	}, "formats/iris-1.model", "formats/parcels-2.model",
		"svm_type nu_svr\nkernel_type polynomial\ndegree 3\ngamma 1\ncoef0 0\nnr_class 2\ntotal_sv 2\nrho 1\nprobA 2\nSV\n1 1:1\n-1 2000000000:1\n",
		"svm_type one_class\nkernel_type precomputed\nnr_class 2\ntotal_sv 1\nrho 1\nprob_density_marks -5 -4 -3 -2 -1 1 2 3 4 5\nSV\n1 0:2\n")
}
