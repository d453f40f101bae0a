package xlsx

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/alfpgm/alsvm/data"
)

// grid makes a row of each line. A cell is a number, a text, or XML.
func grid(lines ...string) (rows string) {
	for _, line := range lines {
		rows += "<row>"
		for cell := range strings.SplitSeq(line, "|") {
			if _, err := strconv.ParseFloat(cell, 64); err == nil || cell == "" {
				cell = "<c><v>" + cell + "</v></c>"
			} else if cell[0] != '<' {
				cell = typed(cell)
			}
			rows += cell
		}
		rows += "</row>"
	}
	return rows
}

// samples makes rows of a number and a class, under a header.
func samples(label string, count int) string {
	lines := []string{"x|" + label}
	for i := range count {
		lines = append(lines, fmt.Sprintf("%d.5|%c", i*7%11, 'a'+i%2))
	}
	return grid(lines...)
}

// check compares the label's name and the number of rows, or else a part of the error.
func check(t *testing.T, settings data.ReadSettings, file []byte, want string) *data.Set {
	t.Helper()
	set, err := settings.Read(bytes.NewReader(file))
	if err != nil && !strings.Contains(err.Error(), want) {
		t.Fatalf("error %v, want %s", err, want)
	}
	if err == nil && fmt.Sprint(set.Schema.Label.Name, " ", len(set.Rows)) != want {
		t.Fatalf("the label is %v in %d rows, want %s", set.Schema.Label, len(set.Rows), want)
	}
	return set
}

var tidy = data.ReadSettings{Tidy: true}

func TestChoiceOfSheet(t *testing.T) {
	book := func(active int) []byte {
		return withSheets(t, fmt.Sprintf(`<bookViews><workbookView activeTab="%d"/></bookViews>`, active), `name="Legend"`, samples("used", 6),
			`name="Data"`, samples("kind", 40), `name="1"`, samples("kind", 25), `name="Notes"`, grid("Read me"), `name="Old" state="hidden"`, samples("old", 8))
	}
	schema := check(t, tidy, book(1), "kind 40").Schema
	check(t, tidy, book(2), "kind 25")
	check(t, tidy, book(0), `the sheet "Legend" would be read, but it has only 7 rows, and "Data" has many more; name one with ReadSettings.Sheet`)
	check(t, data.ReadSettings{Schema: schema}, book(0), "kind 6")
	check(t, data.ReadSettings{Schema: schema, Sheet: "data"}, book(0), "kind 40")
	for sheet, want := range map[string]string{"Legend": "used 6", "2": "kind 40", "1": "kind 25", "Old": "old 8", "9": `there is no sheet "9"; the sheets are "Legend", "Data"`} {
		check(t, data.ReadSettings{Sheet: sheet}, book(3), want)
	}
}

func TestFormulasWithoutResults(t *testing.T) {
	const onLoad = `<calcPr fullCalcOnLoad="1"/>`
	const refusal = `line 3, column "z": the formula was saved without its result`
	book := func(properties, first, second string) []byte {
		return withRows(t, properties, grid("x|z|kind", "1.5|"+first+"|a", "2.5|"+second+"|b", "0.5|4.5|a"))
	}
	schema := check(t, tidy, book("", "1", "2"), "kind 3").Schema
	for _, c := range [][4]string{
		{onLoad, "1", `<c><f>A3*2</f><v/></c>`, refusal},
		{"", "1", `<c><f>A3*2</f></c>`, refusal},
		{"", "1", `<c t="str"><f>A3*2</f></c>`, refusal},
		{onLoad, "1", `<c><f>A3*2</f><v>0</v></c>`, refusal},
		{"", "1", `<c><f>A3*0</f><v>0</v></c>`, "kind 3"},
		{"", "1", `<c t="str"><f>""</f><v></v></c>`, "kind 3"},
		{onLoad, `<c><f>A2*0</f><v>0</v></c>`, `<c><f>A3*2</f><v>5</v></c>`, "kind 3"},
	} {
		file := book(c[0], c[1], c[2])
		check(t, tidy, file, c[3])
		check(t, data.ReadSettings{Schema: schema}, file, c[3])
		check(t, data.ReadSettings{Schema: check(t, data.ReadSettings{Ignore: []string{"z"}}, file, "kind 3").Schema}, file, "kind 3")
	}
	check(t, tidy, withRows(t, "", grid("x|z|total", "1|2|<c><f>SUM(A2:B2)</f></c>", "3|5|<c><f>SUM(A3:B3)</f></c>")), `line 2, column "total": the formula`)
	check(t, tidy, withRows(t, onLoad, samples("kind", 9)+grid("<c><f>SUM(A2:A10)</f><v>0</v></c>|all")), "kind 9")
	check(t, tidy, withRows(t, onLoad, grid("<c><f>TODAY()</f><v/></c>")+samples("kind", 9)), "kind 9")
}

func TestMergedCells(t *testing.T) {
	rows := grid("region|before||after||kind", "|w|h|w|h|", "north|1|2|3|4|a", "|2|1|4|3|a", "||1|2|2|a", "south|1|2|3|5|b", "|2|3|1|1|b")
	merges := ""
	for _, ref := range strings.Fields("A1:A2 B1:C1 D1:E1 F1:F2 A3:A5 B4:B5 A6:A7") {
		merges += `<mergeCell ref="` + ref + `"/>`
	}
	got := check(t, data.ReadSettings{}, withEdit(t, rows, "</sheetData>", "</sheetData><mergeCells>"+merges+"</mergeCells>"), "kind 5")
	want := check(t, data.ReadSettings{}, withRows(t, "", grid("region|before w|before h|after w|after h|kind",
		"north|1|2|3|4|a", "north|2|1|4|3|a", "north|2|1|2|2|a", "south|1|2|3|5|b", "south|2|3|1|1|b")), "kind 5")
	if fmt.Sprint(got.Rows, got.Schema.Columns) != fmt.Sprint(want.Rows, want.Schema.Columns) {
		t.Errorf("got %v of %v, want %v", got.Rows, got.Schema.Columns, want.Rows)
	}
}

func TestAHiddenColumnIsNotGuessedAsTheLabel(t *testing.T) {
	book := func(name string) []byte {
		return withEdit(t, grid("x|kind|"+name, "1.5|a|p", "2.5|b|p", "0.5|a|q"), "<sheetData>", `<cols><col min="3" max="3" hidden="1"/></cols><sheetData>`)
	}
	check(t, tidy, book("helper"), "kind 3")
	check(t, tidy, book("class"), `column "class" would be the label, but it is hidden`)
	check(t, data.ReadSettings{}, book("helper"), `column "helper" would be the label, but it is hidden`)
	check(t, data.ReadSettings{Label: "helper"}, book("helper"), "helper 3")
}

func TestTimesOfDayMatchThoseOfCSV(t *testing.T) {
	lines, csv := []string{"at|shift"}, "at,shift\n"
	for i := range 30 {
		minutes := i * 457 % 1440
		lines = append(lines, fmt.Sprintf(`<c s="5"><v>%.16g</v></c>|%c`, float64(minutes)/1440, 'a'+minutes/720))
		csv += fmt.Sprintf("%02d:%02d,%c\n", minutes/60, minutes%60, 'a'+minutes/720)
	}
	file := withRows(t, "", grid(lines...))
	set := check(t, tidy, file, "shift 30")
	again := check(t, data.ReadSettings{Schema: set.Schema}, []byte(csv), "shift 30")
	plain := check(t, data.ReadSettings{Schema: new(data.Schema)}, file, " 30")
	if set.Schema.Columns[0].Kind != data.Duration || fmt.Sprint(set.Rows) != fmt.Sprint(again.Rows) || !slices.Equal(plain.Rows[1].Values, []float64{457.0 / 1440}) {
		t.Errorf("got %v, from CSV %v, and as plain numbers %v", set.Rows, again.Rows, plain.Rows)
	}
}

func TestPartsInUTF16(t *testing.T) {
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		parts := partsOf("", `name="S"`, samples("größe", 4))
		for i := 1; i < len(parts); i += 2 {
			encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + parts[i])
			if err != nil {
				t.Fatal(err)
			}
			parts[i] = encoded
		}
		check(t, tidy, pack(t, parts...), "größe 4")
	}
}
