package mps_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/qp/mps"
)

func readAndWriteBack(t *testing.T, r io.Reader) {
	file, err := mps.Read(r, mps.Settings{Relax: true})
	var written bytes.Buffer
	if err != nil || file.Write(&written) != nil {
		return
	}
	if again, err := mps.Read(bytes.NewReader(written.Bytes()), mps.Settings{}); err != nil || len(again.ColumnNames) != len(file.ColumnNames) {
		t.Fatalf("reading it back: %v\n%s", err, &written)
	}
}

func FuzzMPS(f *testing.F) {
	testenv.Fuzz(f, readAndWriteBack, "plan.qps", "NAME a\nOBJSENSE\n MAX\nROWS\n N c\n E r\n G s\nCOLUMNS\n m 'MARKER' 'INTORG'\n x c 1 r 2\n y s 1\nRHS\n b r 1 c 3\nRANGES\n g r -2\nBOUNDS\n UP b x -1\n MI b y\n BV b y\nQMATRIX\n x x -1\n x y 1\n y x 1\nENDATA\n")
}

func FuzzLP(f *testing.F) {
	testenv.Fuzz(f, readAndWriteBack, sampleLP,
		"\\ LP format - for model browsing\nmax: 3x[1]-y^2\nst\n-inf<=x[1]+2<4\nLazy Constraints 1\nc:>=0\nUser Cuts\ny=1\nbound\n1>=y\nbin y\ngen\nsemi-continuous\nsos\nend")
}
