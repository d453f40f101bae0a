package growth

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	_ "github.com/alfpgm/alsvm/data/xlsx"
)

// workbook has so many copies of a sheet. Its parts are not compressed, so that a byte means the same at each size.
func workbook(b *testing.B, sheets int, rows, sharedStrings string) string {
	const (
		main     = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		list     = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	)
	parts := map[string]string{
		"_rels/.rels":                list + `<Relationship Type="` + relation + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml":            "<workbook" + main + ` xmlns:r="` + relation + `"><sheets>` + numbered(sheets, "", `<sheet name="S%d" r:id="r%[1]d"/>`) + "</sheets></workbook>",
		"xl/_rels/workbook.xml.rels": list + numbered(sheets, "", `<Relationship Id="r%d" Target="sheet%[1]d.xml"/>`) + "</Relationships>",
		"xl/sharedStrings.xml":       "<sst" + main + ">" + sharedStrings + "</sst>",
	}
	for i := range sheets {
		parts[fmt.Sprintf("xl/sheet%d.xml", i+1)] = "<worksheet" + main + "><sheetData>" + rows + "</sheetData></worksheet>"
	}
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err == nil {
			_, err = io.WriteString(w, content)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		b.Fatal(err)
	}
	return file.String()
}

func numberRows(rows, columns int) string {
	return joined(rows, "", func(row int) string {
		return fmt.Sprintf(`<row r="%d">`, row+2) + joined(columns, "", func(column int) string { return "<c><v>" + number(row, column) + "</v></c>" }) + "</row>"
	})
}

// namedRows have a header of the first shared strings.
func namedRows(rows, columns int) string {
	return "<row>" + joined(columns, "", func(i int) string { return fmt.Sprintf(`<c t="s"><v>%d</v></c>`, i) }) + "</row>" + numberRows(rows, columns)
}

func BenchmarkGrowthWorkbook(b *testing.B) {
	words := func(count int, stem string) string { return numbered(count, "", "<si><t>"+stem+"%d</t></si>") }
	measure(b, data.Read,
		direction{"rows", 500, func(n int) string { return workbook(b, 1, numberRows(n, 10), "") }},
		direction{"columns", 400, func(n int) string { return workbook(b, 1, namedRows(10, n), words(n, "a")) }},
		direction{"categories", 200, func(n int) string {
			return workbook(b, 1, joined(10*n, "", func(row int) string {
				return fmt.Sprintf(`<row><c t="s"><v>%d</v></c><c><v>%d</v></c></row>`, row%n, row%2)
			}), words(n, "v"))
		}},
		direction{"shared-strings", 5000, func(n int) string { return workbook(b, 1, namedRows(10, 5), words(n, "a")) }},
		direction{"name-length", 3000, func(n int) string { return workbook(b, 1, namedRows(10, 20), words(20, longName(n))) }},
		direction{"sheets", 100, func(n int) string { return workbook(b, n, numberRows(5, 5), "") }},
	)
}
