// Package workbook recognises spreadsheet files, and hands them to the decoder that a program has linked in.
package workbook

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/alfpgm/alsvm/data/diag"
)

// A Decoder returns a workbook's table as the lines that table.AppendSheetRow writes.
type Decoder func(file io.Reader, warn func(*diag.Message)) ([]byte, error)

var registered Decoder

// Register sets the decoder of .xlsx files. It is for an init function.
func Register(d Decoder) { registered = d }

const (
	zipMagic      = "PK\x03\x04"
	compoundMagic = "\xd0\xcf\x11\xe0"
)

// Begins reports whether a file is in one of the containers that spreadsheets use.
func Begins(file *bufio.Reader) bool {
	head, _ := file.Peek(len(zipMagic)) // the next read meets any error again
	return string(head) == zipMagic || string(head) == compoundMagic
}

// Decode reads a file for which [Begins] holds.
func Decode(file *bufio.Reader, warn func(*diag.Message)) ([]byte, error) {
	head, _ := file.Peek(128) // an OpenDocument file names its type in its first entry
	switch {
	case bytes.HasPrefix(head, []byte(compoundMagic)):
		return nil, errors.New("this is an .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV")
	case bytes.Contains(head, []byte("application/vnd.oasis.opendocument")):
		return nil, errors.New("this is an OpenDocument file, such as an .ods workbook; save it as .xlsx or CSV")
	case registered == nil:
		return nil, errors.New(`this is a workbook or a zip archive; save the sheet as CSV, or unpack the archive. A program reads .xlsx if it has import _ "github.com/alfpgm/alsvm/data/xlsx"`)
	}
	if warn == nil {
		warn = func(*diag.Message) {}
	}
	return registered(file, warn)
}
