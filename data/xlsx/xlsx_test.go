package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/workbook"
)

// pack makes an archive of names and contents in turn.
func pack(t testing.TB, parts ...string) []byte {
	t.Helper()
	return packBy(t, zip.Deflate, parts...)
}

func packBy(t testing.TB, method uint16, parts ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for part := range slices.Chunk(parts, 2) {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: part[0], Method: method})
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

const (
	mainSpace     = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
)

// withSheets makes a workbook of sheets' attributes and rows in turn. Its styles 1 to 5 are two decimals, a date, a custom date, a duration and a time.
func withSheets(t testing.TB, properties string, sheets ...string) []byte {
	t.Helper()
	return pack(t, partsOf(properties, sheets...)...)
}

// partsOf returns the names and contents that withSheets packs.
func partsOf(properties string, sheets ...string) []string {
	const list = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	var parts []string
	var related, listed string
	for sheet := range slices.Chunk(sheets, 2) {
		id := len(parts)/2 + 1
		related += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, id, relationSpace)
		listed += fmt.Sprintf(`<sheet %s sheetId="%d" r:id="r%[2]d"/>`, sheet[0], id)
		parts = append(parts, fmt.Sprintf("xl/worksheets/sheet%d.xml", id), `<worksheet `+mainSpace+`><sheetData>`+sheet[1]+`</sheetData></worksheet>`)
	}
	return append(parts,
		"_rels/.rels", list+`<Relationship Id="r1" Type="`+relationSpace+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/_rels/workbook.xml.rels", list+related+`</Relationships>`,
		"xl/workbook.xml", `<workbook `+mainSpace+` xmlns:r="`+relationSpace+`">`+properties+`<sheets>`+listed+`</sheets></workbook>`,
		"xl/sharedStrings.xml", `<sst `+mainSpace+`><si><t>plain</t></si><si><r><rPr><b/></rPr><t>two </t></r><r><t>runs</t></r><rPh><t>sound</t></rPh></si></sst>`,
		"xl/styles.xml", `<styleSheet `+mainSpace+`><numFmts><numFmt numFmtId="164" formatCode="[$-407]d\.m\.yy"/><numFmt numFmtId="165" formatCode="[h]:mm &quot;day&quot;"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="2"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="21"/></cellXfs></styleSheet>`)
}

func withRows(t testing.TB, properties, rows string) []byte {
	t.Helper()
	return withSheets(t, properties, `name="S"`, rows)
}

func linesOf(file io.Reader) ([]byte, error) {
	sheet, err := decode(file, workbook.Request{Warn: func(*diag.Message) {}})
	return sheet.Lines, err
}

func typed(s string) string { return `<c t="inlineStr"><is><t>` + s + `</t></is></c>` }

func TestCells(t *testing.T) {
	for cell, want := range map[string]string{
		`<c s="1"><v>0.12345678901234568</v></c>`:        "0.12345678901234568",
		`<c><v>1.1000000000000001</v></c>`:               "1.1",
		`<c s="2"><v>45000</v></c>`:                      "2023-03-15",
		`<c s="2"><v>1</v></c>`:                          "1900-01-01",
		`<c s="3"><v>45000.75</v></c>`:                   "2023-03-15 18:00:00",
		`<c s="4"><v>1.5</v></c>`:                        "36:00:00",
		`<c s="4"><v>-0.0625</v></c>`:                    "-01:30:00",
		`<c s="5"><v>0.4611111111111111</v></c>`:         "11:04:00",
		`<c s="5"><v>0.99999999999999</v></c>`:           "24:00:00",
		`<c s="5" t="d"><v>00:15:00</v></c>`:             "00:15:00",
		`<c s="3"><v>45292.37500023148</v></c>`:          "2024-01-01 09:00:00.02",
		`<c s="3"><v>45292.9999999999</v></c>`:           "2024-01-02",
		`<c t="s"><v>1</v></c>`:                          "two runs",
		`<c t="str" s="2"><f>A1</f><v>1.50</v></c>`:      "1.50",
		`<c t="d" s="2"><v>2023-03-15T18:00:00Z</v></c>`: "2023-03-15T18:00:00Z",
		`<c s="2"><v>-1</v></c>`:                         "-1",
		`<c s="99"><v>45000</v></c>`:                     "45000",
		`<c r="C2"><v>3</v></c><c r="A2"><v>1</v></c>`:   "1\x1f\x1f3",
		typed("_x0041__x005F_x0042__xD83D__xDE00__x12"):  "A_x0042_😀_x12",
		`<c t="b"><v>1</v></c>`:                          "TRUE",
		`<c t="e"><f>NA()</f><v>#N/A</v></c>`:            "#N/A",
		`<c><f>1+1</f><v>2</v></c>`:                      "2",
		`<c s="2" t="inlineStr"><is><t>007</t></is></c>`: "007",
		`<c t="inlineStr"><is><t>"a&#10;b</t></is></c>`:  "\"a\x1eb",
	} {
		got, err := linesOf(bytes.NewReader(withRows(t, "", `<row r="2">`+cell+`</row>`)))
		if err != nil || string(got) != "\n"+want+"\n" {
			t.Errorf("%s: got %q, %v", cell, got, err)
		}
	}
	got, err := linesOf(bytes.NewReader(withRows(t, `<workbookPr date1904="1"/>`, `<row><c s="2"><v>1</v></c></row>`)))
	if err != nil || string(got) != "1904-01-02\n" {
		t.Errorf("from 1904: got %q, %v", got, err)
	}
}

func TestAnEmptyActiveSheetGivesWayToATable(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	title := `<row><c/>` + typed("A title") + `</row>`
	rows := title + `<row r="3"><c/>` + typed("x") + typed("y") + `<c/>` + typed("kind") + `</row>`
	for _, row := range [][4]string{{"4", "1.234", "5", "a\nb"}, {"6", "2.5", "3", "c"}, {"7", "0.5", "9", "c"}} {
		rows += fmt.Sprintf(`<row r="%s"><c r="B%[1]s"><v>%s</v></c><c><v>%s</v></c><c/>%s</row>`, row[0], row[1], row[2], typed(row[3]))
	}
	file := bytes.NewBuffer(withSheets(t, "", `name="Empty"`, "", `name="Hidden" state="hidden"`, rows, `name="Notes"`, title, `name="Data"`, rows))
	var warnings []string
	set, err := data.ReadSettings{Decimal: ',', Warn: func(m *diag.Message) { warnings = append(warnings, m.Error()) }}.Read(bytes.NewReader(file.Bytes()))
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
	row := "<row>" + typed("0,25") + typed("2,5") + typed("1.234") + "<c><v>1.234</v></c><c><v>1</v></c></row>"
	set, err := data.ReadSettings{Decimal: ',', Schema: &data.Schema{}, Label: "5"}.Read(bytes.NewReader(withRows(t, "", row)))
	if err != nil || !slices.Equal(set.Rows[0].Values, []float64{0.25, 2.5, 1234, 1.234}) {
		t.Errorf("got %v, %v", set, err)
	}
}

// Other programs than Excel choose their own names, prefixes and encodings.
func TestTheStrictStandardIsRead(t *testing.T) {
	const strict, main = "http://purl.oclc.org/ooxml/officeDocument/relationships", `xmlns:x="http://purl.oclc.org/ooxml/spreadsheetml/main"`
	const list = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	got, err := linesOf(bytes.NewReader(pack(t,
		"_rels/.rels", list+`<Relationship Id="a" Type="`+strict+`/officeDocument" Target="/xl/book.xml"/></Relationships>`,
		`xl\_rels\book.xml.rels`, list+`<Relationship Id="a" Target="/xl/one.xml"/></Relationships>`,
		"xl/book.xml", `<x:workbook `+main+` xmlns:r="`+strict+`"><x:sheets><x:sheet name="S" r:id="a"/></x:sheets></x:workbook>`,
		"xl/sharedStrings.xml", `<?xml version="1.0" encoding="ISO-8859-1"?><x:sst `+main+`><x:si><x:t>`+"caf\xe9"+`</x:t></x:si></x:sst>`,
		"xl/one.xml", `<x:worksheet `+main+`><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c></x:row></x:sheetData></x:worksheet>`)))
	if err != nil || string(got) != "café\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAMergedTitleStaysOneCell(t *testing.T) {
	file := withEdit(t, "<row>"+typed("title")+"</row><row>"+typed("a")+typed("b")+"</row>", "</sheetData>", `</sheetData><mergeCells><mergeCell ref="A1:B1"/></mergeCells>`)
	if got, err := linesOf(bytes.NewReader(file)); err != nil || string(got) != "title\na\x1fb\n" {
		t.Errorf("got %q, %v", got, err)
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
		"an .xls workbook":                       []byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
		"an .ods workbook":                       pack(t, "content.xml", ""),
		"an .xlsb workbook":                      pack(t, "xl/workbook.bin", ""),
		"unpack the archive":                     pack(t, "a.csv", "a,b\n"),
		"unpacks to more than the limit":         bomb.Bytes(),
		"no visible sheet with data":             whole,
		"damaged workbook or zip archive":        whole[:len(whole)/2],
		"row 1, column 2: invalid shared string": withRows(t, "", `<row><c><v>1</v></c><c t="s"><v>2</v></c></row>`),
		`parsing "x"`:                            withRows(t, "", `<row><c><v>1</v></c><c s="x"><v>2</v></c></row>`),
		"less than or equal to 16384":            withRows(t, "", `<row><c r="XFE1"><v>2</v></c></row>`),
		"row number exceeds":                     withRows(t, "", `<row r="1048577"/>`),
		"are out of order":                       withRows(t, "", `<row r="2"><c r="A2"><v>2</v></c></row><row r="1"><c r="A1"><v>2</v></c></row>`),
		`the sheet "A": XML syntax error`:        withSheets(t, "", `name="A"`, "<<", `name="B"`, seedRows),
		"damaged workbook: XML":                  withRows(t, "", "<row><c><v>1</v></c></row><row><c></row>"),
	} {
		if _, err := data.Read(bytes.NewReader(content)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}
