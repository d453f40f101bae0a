package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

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
	fileBytes int
	displays  map[int]display // by style
	from1904  bool

	calculatesOnLoad bool // the workbook asks for that
	omitsResults     bool // some formula has not even an empty one
}

func openBook(content []byte) (*book, error) {
	if len(content) > mostFileBytes {
		return nil, fmt.Errorf("the workbook is larger than the limit of %d MB; save the sheet as CSV", mostFileBytes>>20)
	}
	b := &book{fileBytes: len(content)}
	content, err := b.unpack(content)
	if err != nil {
		return nil, err
	}
	// With this limit for a part, excelize makes no temporary file, and needs no closing.
	b.File, err = excelize.OpenReader(bytes.NewReader(content), excelize.Options{RawCellValue: true, UnzipXMLSizeLimit: mostUnpackedBytes})
	if err != nil {
		return nil, damaged(err)
	}
	properties, err := b.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	b.displays, b.from1904 = displays(b.File), properties.Date1904 != nil && *properties.Date1904
	calculation, err := b.GetCalcProps()
	b.calculatesOnLoad = calculation.FullCalcOnLoad != nil && *calculation.FullCalcOnLoad
	return b, err
}

// openArchive refuses what is no workbook.
func openArchive(content []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("damaged workbook or zip archive: %s", err.Error())
	}
	has := func(prefix string) bool {
		return slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasPrefix(part.Name, prefix) })
	}
	switch {
	case has("xl/workbook.bin"):
		return nil, errors.New("this is an .xlsb workbook; save it as .xlsx or CSV")
	case has("content.xml"):
		return nil, errors.New("this is an OpenDocument file, such as an .ods workbook; save it as .xlsx or CSV")
	case !has("xl/") && !has(`xl\`):
		return nil, errors.New("this is a zip archive and not a workbook; unpack the archive")
	}
	return archive, nil
}

// unpack returns an archive of the same parts in a form that excelize reads. It refuses
// one that passes a limit, or fails a checksum, which excelize does not look at.
func (b *book) unpack(content []byte) ([]byte, error) {
	archive, err := openArchive(content)
	if err != nil {
		return nil, err
	}
	var unpacked bytes.Buffer
	w := zip.NewWriter(&unpacked)
	mostBytes, size, cells := limit(mostUnpackedBytes, len(content)), 0, 0
	for _, part := range archive.File {
		if part.UncompressedSize64 > uint64(mostBytes-size) { // package zip reads no more than that
			return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d MB for its size; save the sheet as CSV", mostBytes>>20)
		}
		size += int(part.UncompressedSize64)
		xml, err := copyPart(w, part)
		count, inOrder := countCells(xml)
		if err != nil {
			return nil, damaged(err)
		} else if !inOrder { // excelize would pass over some
			return nil, damaged(fmt.Errorf("the rows of %s are out of order", text.Quote(part.Name)))
		}
		cells, b.omitsResults = min(cells+count, mostCells+1), b.omitsResults || bytes.Contains(xml, []byte("</f></c>"))
	}
	if most := limit(mostCells, len(content)); cells > most {
		return nil, tooManyCells(most)
	}
	const bytesPerCell = 400 // excelize's, and their growing lists
	err = cmp.Or(w.Close(), memory.Check(3*float64(size)+bytesPerCell*float64(cells)))
	return unpacked.Bytes(), err
}

var declaresUTF16 = regexp.MustCompile(`^<\?xml[^>]*(?i:utf-16)[^>]*>`)

// copyPart stores a part unpacked, and returns it. The standard allows UTF-16, which package xml does not read.
func copyPart(w *zip.Writer, part *zip.File) ([]byte, error) {
	r, err := part.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close() //nolint:errcheck // it only reads memory
	xml, err := io.ReadAll(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	xml = joinSurrogates(xml[len(declaresUTF16.Find(xml)):])
	stored, err := w.CreateHeader(&zip.FileHeader{Name: part.Name})
	if err == nil {
		_, err = stored.Write(xml)
	}
	return xml, err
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
