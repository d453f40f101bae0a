package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/dev/testenv"
)

// claiming makes an archive with so many bytes of padding, and a part that claims to unpack to the given size.
func claiming(t *testing.T, padding int, size uint64) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	w, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: size, CompressedSize64: uint64(padding)})
	if err == nil {
		_, err = w.Write(make([]byte, padding))
	}
	if err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// withEdit makes a workbook of one sheet, with a text replaced in every part.
func withEdit(t *testing.T, rows, from, to string) []byte {
	t.Helper()
	parts := partsOf("", `name="S"`, rows)
	for i := range parts {
		parts[i] = strings.ReplaceAll(parts[i], from, to)
	}
	return pack(t, parts...)
}

func TestLimits(t *testing.T) {
	const (
		small  = "more than the limit of 32 MB plus 200 times the file's size"
		narrow = `<row><c><v>1</v></c></row>`
		wide   = `<row><c r="XFD1"><v>1</v></c></row>`
		latin  = `<?xml version="1.0" encoding="ISO-8859-1"?>`
	)
	files := map[string][]byte{
		"unpacks to " + small:                        claiming(t, 0, 33<<20),
		"unpacks to more than the limit of 512 MB":   claiming(t, 3<<20, 513<<20),
		"in 16384 columns, hold " + small:            withRows(t, "", wide+strings.Repeat(narrow, 2500)),
		"in 400 columns, hold " + small:              withEdit(t, "<row>"+strings.Repeat(`<c t="s"><v>0</v></c>`, 400)+"</row>", "plain", strings.Repeat("x", 1e5)),
		"nested deeper than the limit of 100":        withRows(t, "", strings.Repeat("<a>", 99)),
		"a tag or a text is longer than the limit":   withRows(t, "", "<row"+strings.Repeat(` a=""`, 1<<18)+"/>"),
		`the sheet "T" shares its part with another`: withEdit(t, narrow, "</sheets>", `<sheet name="T" r:id="r1"/></sheets>`),
		`encoding "ISO-8859-1" declared`:             withEdit(t, narrow, "<sst", latin+latin+"<sst"),
		"unexpected EOF":                             withEdit(t, narrow, "</sheetData></worksheet>", ""),
	}
	if testenv.Long() {
		files["larger than the limit of 128 MB"] = claiming(t, 128<<20, 0)
	}
	for want, file := range files {
		if _, err := data.Read(bytes.NewReader(file)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
	if got := limitFor(2<<20, mostTextBytes); got != (limit{256 << 20, "the limit of 256 MB"}) {
		t.Errorf("a large file's text has %v", got)
	}
}

func TestBlanksAndNamespacesAreNoPartOfATable(t *testing.T) {
	file := bytes.NewReader(withRows(t, "", `<row xmlns:r="x"><c><v>1</v></c><c r="XFD1" t="str"><v> </v></c></row>`))
	if got, err := decode(file, nil); err != nil || string(got) != "1\n" {
		t.Errorf("got %q, %v", got, err)
	}
}
