package data_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
)

func TestEveryFormGivesTheSameRows(t *testing.T) {
	const csv = "x,y,kind\n0.5,3,a\n1.5,0,b\n"
	want, err := data.Read(strings.NewReader(csv))
	if err != nil {
		t.Fatal(err)
	}
	const arff = "@relation r\n@attribute x real\n@attribute y real\n@attribute kind {a,b}\n@data\n"
	for _, content := range []string{
		"  x  y kind\n0.5  3    a\n1.5  0    b\n",
		"\"x\" \"y\" \"kind\"\n\"1\" 0.5 3 \"a\"\n\"2\" 1.5 0 \"b\"\n",
		arff + "0.5,3,a\n1.5,0,b\n",
		arff + "{0 0.5, 1 3}\n{0 1.5, 2 b}\n",
	} {
		reader, err := data.ReadSettings{Schema: want.Schema}.NewReader(strings.NewReader(content))
		if err != nil {
			t.Fatalf("%q: %v", content, err)
		}
		if got, err := reader.Next(); err != nil || fmt.Sprint(got.Rows, got.Labels) != fmt.Sprint(want.Rows, want.Labels) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
}

func TestOneColumnMayHoldSpaces(t *testing.T) {
	trained, err := data.Read(strings.NewReader("home town,kind\nNew York,a\nSan Jose,b\nNew York,a\nSan Jose,b\n"))
	if err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{"home town\nNew York\nSan Jose\n", "New York\nSan Jose\n"} {
		got, err := data.ReadSettings{Schema: trained.Schema}.Read(strings.NewReader(content))
		if err != nil || fmt.Sprint(got.Rows) != fmt.Sprint(trained.Rows[:2]) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
}

func TestAWorkbookNamesThePackageThatReadsIt(t *testing.T) {
	if _, err := data.Read(strings.NewReader("PK\x03\x04")); !strings.Contains(fmt.Sprint(err), `import _ "github.com/alfpgm/alsvm/data/xlsx"`) {
		t.Errorf("got %v", err)
	}
}
