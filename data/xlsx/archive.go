package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/memory"
)

// A workbook is held in memory whole, so these bound what a small file can cost.
const (
	mostFileBytes     = 128 << 20
	mostUnpackedBytes = 512 << 20
	mostTextBytes     = 256 << 20 // a shared string may be used any number of times
	mostCells         = 16 << 20

	// A small file gets less: of each limit a 16th, plus as much for every 160 kB that it has.
	shares, bytesPerShare = 16, 160 << 10
)

// limit returns the share of a limit that a file of that size gets.
func limit(most, fileBytes int) int {
	return most / shares * min(1+fileBytes/bytesPerShare, shares)
}

// A book is an open workbook.
type book struct {
	*excelize.File
	fileBytes  int
	dateStyles map[int]bool
	from1904   bool
}

func openBook(content []byte) (*book, error) {
	if len(content) > mostFileBytes {
		return nil, fmt.Errorf("the workbook is larger than the limit of %d MB; save the sheet as CSV", mostFileBytes>>20)
	}
	if err := checkArchive(content); err != nil {
		return nil, err
	}
	// With this limit for a part, excelize makes no temporary file, and needs no closing.
	opened, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{RawCellValue: true, UnzipXMLSizeLimit: mostUnpackedBytes})
	if err != nil {
		return nil, damaged(err)
	}
	opened.Pkg.Range(func(name, xml any) bool {
		opened.Pkg.Store(name, joinSurrogates(xml.([]byte)))
		return true
	})
	properties, err := opened.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	return &book{opened, len(content), dateStyles(opened), properties.Date1904 != nil && *properties.Date1904}, nil
}

// checkArchive refuses what is no workbook, passes a limit, or fails a checksum, which excelize does not look at.
func checkArchive(content []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return fmt.Errorf("damaged workbook or zip archive: %s", err.Error())
	}
	has := func(prefix string) bool {
		return slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasPrefix(part.Name, prefix) })
	}
	switch {
	case has("xl/workbook.bin"):
		return errors.New("this is an .xlsb workbook; save it as .xlsx or CSV")
	case has("content.xml"):
		return errors.New("this is an OpenDocument file, such as an .ods workbook; save it as .xlsx or CSV")
	case !has("xl/") && !has(`xl\`):
		return errors.New("this is a zip archive and not a workbook; unpack the archive")
	}
	mostBytes, size, cells := limit(mostUnpackedBytes, len(content)), 0, 0
	for _, part := range archive.File {
		if part.UncompressedSize64 > uint64(mostBytes-size) { // package zip reads no more than that
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MB for its size; save the sheet as CSV", mostBytes>>20)
		}
		xml, err := readPart(part)
		count, inOrder := countCells(xml)
		if err != nil {
			return damaged(err)
		} else if !inOrder { // excelize would pass over some
			return damaged(fmt.Errorf("the rows of %s are out of order", text.Quote(part.Name)))
		}
		size, cells = size+len(xml), min(cells+count, mostCells+1)
	}
	if most := limit(mostCells, len(content)); cells > most {
		return tooManyCells(most)
	}
	const bytesPerCell = 400 // excelize's, and their growing lists
	return memory.Check(2*float64(size) + bytesPerCell*float64(cells))
}

func readPart(part *zip.File) ([]byte, error) {
	r, err := part.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close() //nolint:errcheck // it only reads memory
	return io.ReadAll(r)
}

// countCells adds up the last columns of a part's rows, since excelize fills each row up to there, even for a cell that is only formatted.
func countCells(xml []byte) (count int, inOrder bool) {
	lastRow := 0
	for cells := range bytes.SplitSeq(xml, []byte("row>")) {
		at := bytes.LastIndex(cells, []byte(` r="`))
		if at < 0 {
			continue
		}
		place, _, _ := bytes.Cut(cells[at+len(` r="`):], []byte(`"`))
		if column, row, err := excelize.CellNameToCoordinates(string(place)); err == nil {
			if row < lastRow {
				return 0, false
			}
			count, lastRow = min(count+column, mostCells+1), row
		}
	}
	return count, true
}

func tooManyCells(most int) error {
	return fmt.Errorf("the workbook has more than the limit of %d cells for its size; clear any far from the table, or save it as CSV", most)
}
