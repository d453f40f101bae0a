package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// A workbook is held in memory whole, so these bound what a small file can cost.
const (
	mostFileBytes     = 128 << 20
	mostUnpackedBytes = 512 << 20
	mostTextBytes     = 256 << 20 // of the sheet as CSV; a shared string may be used any number of times
)

// readArchive returns a file's content, once it is known to be a whole workbook within the limits.
func readArchive(file io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(file, mostFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(content) > mostFileBytes {
		return nil, fmt.Errorf("the workbook is larger than the limit of %d MB; save the sheet as CSV", mostFileBytes>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("damaged workbook or zip archive: %s", err.Error())
	}
	if err := checkEntries(archive.File); err != nil {
		return nil, err
	}
	for _, entry := range archive.File {
		if name := partName(entry); path.Dir(name) == "xl/worksheets" && path.Ext(name) == ".xml" {
			if err := checkXML(entry); err != nil {
				return nil, damaged(err)
			}
		}
	}
	return content, nil
}

func partName(entry *zip.File) string {
	return strings.ToLower(strings.ReplaceAll(entry.Name, `\`, "/"))
}

// checkEntries can trust the stated sizes, since package zip reads no entry beyond its own.
func checkEntries(entries []*zip.File) error {
	var size uint64
	isWorkbook := false
	for _, entry := range entries {
		size += min(entry.UncompressedSize64, mostUnpackedBytes+1)
		switch name := partName(entry); {
		case name == "xl/workbook.bin":
			return errors.New("this is an .xlsb workbook; save it as .xlsx or CSV")
		case name == "content.xml":
			return errors.New("this is an OpenDocument file, such as an .ods workbook; save it as .xlsx or CSV")
		case strings.HasPrefix(name, "xl/"):
			isWorkbook = true
		}
	}
	if !isWorkbook {
		return errors.New("this is a zip archive and not a workbook; unpack the archive")
	}
	if size > mostUnpackedBytes {
		return fmt.Errorf("the workbook unpacks to more than the limit of %d MB; save the sheet as CSV", mostUnpackedBytes>>20)
	}
	return nil
}

// checkXML finds the faults that excelize would take for the end of a sheet.
func checkXML(entry *zip.File) error {
	part, err := entry.Open()
	if err != nil {
		return err
	}
	defer part.Close() //nolint:errcheck // it only reads memory
	decoder := xml.NewDecoder(part)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for err == nil {
		_, err = decoder.Token()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
