package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/data"
)

// pack makes an archive of names and contents in turn.
func pack(t testing.TB, parts ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for part := range slices.Chunk(parts, 2) {
		w, err := archive.Create(part[0])
		if err == nil {
			_, err = io.WriteString(w, part[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// withRows makes a workbook whose styles 1 to 4 are two decimals, a date, a custom date and a duration.
func withRows(t testing.TB, properties, rows string) []byte {
	t.Helper()
	const main, relations = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const list = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r1" Type="` + relations
	return pack(t,
		"_rels/.rels", list+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/_rels/workbook.xml.rels", list+`/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/workbook.xml", `<workbook `+main+` xmlns:r="`+relations+`">`+properties+`<sheets><sheet name="S" sheetId="1" r:id="r1"/></sheets></workbook>`,
		"xl/styles.xml", `<styleSheet `+main+`><numFmts><numFmt numFmtId="164" formatCode="[$-407]d\.m\.yy"/><numFmt numFmtId="165" formatCode="[h]:mm &quot;day&quot;"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="2"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/worksheets/sheet1.xml", `<worksheet `+main+`><sheetData>`+rows+`</sheetData></worksheet>`)
}

func TestCells(t *testing.T) {
	for cell, want := range map[string]string{
		`<c s="1"><v>0.12345678901234568</v></c>`:        "0.12345678901234568",
		`<c><v>1.1000000000000001</v></c>`:               "1.1",
		`<c s="2"><v>45000</v></c>`:                      "2023-03-15",
		`<c s="2"><v>1</v></c>`:                          "1900-01-01",
		`<c s="3"><v>45000.75</v></c>`:                   "2023-03-15 18:00:00",
		`<c s="4"><v>1.5</v></c>`:                        "1.5",
		`<c t="b"><v>1</v></c>`:                          "TRUE",
		`<c t="e"><f>NA()</f><v>#N/A</v></c>`:            "#N/A",
		`<c><f>1+1</f><v>2</v></c>`:                      "2",
		`<c s="2" t="inlineStr"><is><t>007</t></is></c>`: "007",
		`<c t="inlineStr"><is><t>"a&#10;b</t></is></c>`:  "\"a\x1eb",
	} {
		got, err := decode(bytes.NewReader(withRows(t, "", `<row r="2">`+cell+`</row>`)), nil)
		if err != nil || string(got) != "\n"+want+"\n" {
			t.Errorf("%s: got %q, %v", cell, got, err)
		}
	}
	got, err := decode(bytes.NewReader(withRows(t, `<workbookPr date1904="1"/>`, `<row><c s="2"><v>1</v></c></row>`)), nil)
	if err != nil || string(got) != "1904-01-02\n" {
		t.Errorf("from 1904: got %q, %v", got, err)
	}
}

func TestFirstVisibleSheetWithData(t *testing.T) {
	book := excelize.NewFile()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"Hidden", "Notes", "Data"} {
		_, err := book.NewSheet(name)
		must(err)
		must(book.SetCellValue(name, "B1", "A title"))
	}
	must(book.SetSheetVisible("Hidden", false))
	for cell, row := range map[string][]any{"B3": {"x", "y", nil, "kind"}, "B4": {1.234, 5, nil, "a\nb"}, "B6": {2.5, 3, nil, "c"}, "B7": {0.5, 9, nil, "c"}} {
		must(book.SetSheetRow("Data", cell, &row))
	}
	file, err := book.WriteToBuffer()
	must(err)
	var warnings []string
	set, err := data.ReadSettings{Decimal: ',', Warn: func(m string) { warnings = append(warnings, m) }}.Read(bytes.NewReader(file.Bytes()))
	must(err)
	if got := fmt.Sprint(set.Lines, set.Rows[0].Values, set.Schema.Classes, set.Schema.Label.Name); got != "[4 6 7] [1.234 5] [a\nb c]kind" {
		t.Errorf("got %q", got)
	}
	if !strings.Contains(fmt.Sprint(warnings), `only the sheet "Data" was read, and not "Notes";`) {
		t.Errorf("warnings %q", warnings)
	}
	reader, err := data.ReadSettings{Schema: set.Schema}.NewReader(file)
	must(err)
	if again, err := reader.Next(); err != nil || !slices.Equal(again.Labels, set.Labels) {
		t.Errorf("with the schema: got %v, %v", again, err)
	}
}

func TestNumbersBesideTextWithDecimalCommas(t *testing.T) {
	typed := func(s string) string { return `<c t="inlineStr"><is><t>` + s + `</t></is></c>` }
	row := "<row>" + typed("0,25") + typed("2,5") + typed("1.234") + "<c><v>1.234</v></c><c><v>1</v></c></row>"
	set, err := data.ReadSettings{Decimal: ',', Schema: &data.Schema{}, Label: "5"}.Read(bytes.NewReader(withRows(t, "", row)))
	if err != nil || !slices.Equal(set.Rows[0].Values, []float64{0.25, 2.5, 1234, 1.234}) {
		t.Errorf("got %v, %v", set, err)
	}
}

func TestRefusals(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: 1 << 40}); err != nil {
		t.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	whole := withRows(t, "", "")
	for want, content := range map[string][]byte{
		"an .xls workbook":                []byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
		"an .ods workbook":                pack(t, "content.xml", ""),
		"an .xlsb workbook":               pack(t, "xl/workbook.bin", ""),
		"unpack the archive":              pack(t, "a.csv", "a,b\n"),
		"more than the limit of 512 MB":   bomb.Bytes(),
		"no visible sheet with data":      whole,
		"damaged workbook or zip archive": whole[:len(whole)/2],
		"damaged workbook: XML":           withRows(t, "", "<row><c><v>1</v></c></row><row><c></row>"),
	} {
		if _, err := data.Read(bytes.NewReader(content)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" s="2"><v>45000</v></c><c t="b"><v>1</v></c></row><row><c t="s"><v>0</v></c><c s="3"><v>2.5</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if set, err := data.Read(bytes.NewReader(withRows(t, "", rows))); err == nil && len(set.Rows) != len(set.Labels) {
			t.Errorf("%d rows, %d labels", len(set.Rows), len(set.Labels))
		}
	})
}
