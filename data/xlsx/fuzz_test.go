package xlsx

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/testenv"
)

const seedRows = `<row r="1"><c r="A1" s="2"><v>45000</v></c><c t="b"><v>1</v></c></row><row><c t="s"><v>0</v></c><c s="3"><v>2.5</v></c></row>`

func readWorkbook(t *testing.T, r io.Reader) {
	if set, err := data.Read(r); err == nil && len(set.Rows) != len(set.Labels) {
		t.Errorf("%d rows, %d labels", len(set.Rows), len(set.Labels))
	}
}

func contentOf(t *testing.T, r io.Reader) string {
	content, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func FuzzSheet(f *testing.F) {
	testenv.Fuzz(f, func(t *testing.T, rows io.Reader) {
		readWorkbook(t, bytes.NewReader(packBy(t, zip.Store, partsOf("", `name="S"`, contentOf(t, rows))...)))
	}, seedRows)
}

// The input is the names and contents of all parts. It is packed here, so that changes get past the checksums.
func FuzzParts(f *testing.F) {
	const between = "\n"
	testenv.Fuzz(f, func(t *testing.T, r io.Reader) {
		parts := strings.Split(contentOf(t, r), between)
		for i := 0; i < len(parts); i += 2 { // names that package zip can write
			parts[i] = strings.TrimRight(parts[i][:min(len(parts[i]), 1000)], "/")
		}
		readWorkbook(t, bytes.NewReader(packBy(t, zip.Store, parts[:len(parts)&^1]...)))
	}, strings.Join(partsOf(`<workbookPr date1904="1"/>`, `name="A" state="hidden"`, "", `name="B"`, seedRows), between))
}

func FuzzArchive(f *testing.F) {
	parts := partsOf("", `name="S"`, seedRows)
	testenv.Fuzz(f, readWorkbook, string(packBy(f, zip.Deflate, parts...)), string(packBy(f, zip.Store, parts...)))
}
