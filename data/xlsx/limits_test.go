package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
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
	const narrow = `<row><c><v>1</v></c></row>`
	flipped := packBy(t, zip.Store, partsOf("", `name="S"`, narrow)...)
	files := map[string][]byte{
		"unpacks to more than the limit of 32 MB":  claiming(t, 0, 33<<20),
		"unpacks to more than the limit of 512 MB": claiming(t, 3<<20, 513<<20),
		"more than the limit of 1048576 cells":     withRows(t, "", `<row><c r="XFD1"><v>1</v></c></row>`+strings.Repeat(narrow, 2500)),
		"clear any far from the table":             withRows(t, "", narrow+strings.Repeat(`<row><c r="XFD2" s="1"/></row>`, 2500)),
		"hold more than the limit of 16 MB":        withEdit(t, "<row>"+strings.Repeat(`<c t="s"><v>0</v></c>`, 400)+"</row>", "plain", strings.Repeat("x", 1e5)),
		"unexpected EOF":                           withEdit(t, narrow, "</sheetData></worksheet>", ""),
		"checksum error":                           bytes.Replace(flipped, []byte("<v>1"), []byte("<v>2"), 1),
	}
	if testenv.Long() {
		files["larger than the limit of 128 MB"] = claiming(t, 128<<20, 0)
	}
	for want, file := range files {
		if _, err := data.Read(bytes.NewReader(file)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func TestBlanksAreNoPartOfATable(t *testing.T) {
	file := bytes.NewReader(withRows(t, "", `<row><c><v>1</v></c><c r="XFD1" t="str"><v> </v></c></row>`))
	if got, err := linesOf(file); err != nil || string(got) != "1\n" {
		t.Errorf("got %q, %v", got, err)
	}
}
