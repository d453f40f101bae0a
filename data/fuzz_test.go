package data_test

import (
	"bytes"
	"io"
	"reflect"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func readsValidRows(settings data.ReadSettings) func(*testing.T, io.Reader) {
	return func(t *testing.T, r io.Reader) {
		set, err := settings.Read(r)
		if err != nil {
			return
		}
		for _, row := range set.Rows {
			if err := row.Validate(); err != nil {
				t.Fatal(err)
			}
		}
		if settings.Schema == nil && set.Schema != nil {
			if err := set.Schema.Validate(); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func FuzzData(f *testing.F) {
	testenv.Fuzz(f, readsValidRows(data.ReadSettings{}), "1 1:0.5 2147483647:-2e3\n-1 qid:3 2:1 0:0x1p-2 # note\r\n", "\xff\xfe1\x00 \x001\x00:\x002\x00")
}

var tableSeeds = []string{"a,b,class\n1,x,yes\n2.5,\"y, \"\"z\"\"\",no\n,x,NA\n", "Title\n\na;b;class\n1,5;1.000,5;é\n2;3;\xe9\n", "1\t2\t0\n3\t4\t1\n"}

func FuzzTable(f *testing.F) {
	testenv.Fuzz(f, readsValidRows(data.ReadSettings{FillMissing: true}), tableSeeds...)
}

func FuzzTableForAModel(f *testing.F) {
	schema := must(readTable(data.ReadSettings{FillMissing: true}, "a,b,class\n0,x,no\n2,y,yes\n")).Schema
	testenv.Fuzz(f, readsValidRows(data.ReadSettings{Schema: schema}), tableSeeds...)
}

func FuzzARFF(f *testing.F) {
	const header = "@relation r\n@attribute 'top speed' real\n@attribute d date \"dd/MM/yyyy H\"\n@attribute s string\n@attribute k {2,1,'a b'}\n@data\n"
	testenv.Fuzz(f, readsValidRows(data.ReadSettings{FillMissing: true}),
		header+"1.5,'03/04/2001 7',x,1\n?,?,'it\\'s',2,{1} % note\n", header+"{0 3, 2 x}\n{}\n{1 '1/1/1999 0', 3 'a b'}\n",
		"@attribute a {x,y}\n@attribute b integer\n@data\nx,1\ny,2\n")
}

func FuzzRanges(f *testing.F) {
	testenv.Fuzz(f, func(t *testing.T, r io.Reader) {
		first, err := data.ReadScaling(r)
		if err != nil {
			return
		}
		var file bytes.Buffer
		if err := first.Write(&file); err != nil {
			t.Fatal(err)
		}
		if second, err := data.ReadScaling(&file); err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%+v was read back as %+v, %v", first, second, err)
		}
		first.Row(data.DenseRow(1, 0, 3))
	}, "formats/wine.range", "y\n0 1\n-3 5\nx\n-1 1\n1 0 2\n2147483647 -1 1e308\n")
}
