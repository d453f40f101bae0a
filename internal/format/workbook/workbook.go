// Package workbook recognises spreadsheet files, and hands them to the decoder that a program has linked in.
package workbook

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/table"
)

// A Request says what to read.
type Request struct {
	Sheet       string // a name, a number from 1, or empty for the active one
	ForTraining bool
	Warn        func(*diag.Message)
}

// A Sheet is a workbook's table.
type Sheet struct {
	Lines  []byte // as table.AppendSheetRow writes them
	Layout table.Layout
}

// A Decoder reads one sheet of a workbook.
type Decoder func(file io.Reader, request Request) (Sheet, error)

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
func Decode(file *bufio.Reader, request Request) (Sheet, error) {
	head, _ := file.Peek(128) // an OpenDocument file names its type in its first entry
	switch {
	case bytes.HasPrefix(head, []byte(compoundMagic)):
		return Sheet{}, errors.New("this is an .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV")
	case bytes.Contains(head, []byte("application/vnd.oasis.opendocument")):
		return Sheet{}, errors.New("this is an OpenDocument file, such as an .ods workbook; save it as .xlsx or CSV")
	case registered == nil:
		return Sheet{}, errors.New(`this is a workbook or a zip archive; save the sheet as CSV, or unpack the archive. A program reads .xlsx if it has import _ "github.com/alfpgm/alsvm/data/xlsx"`)
	}
	if request.Warn == nil {
		request.Warn = func(*diag.Message) {}
	}
	return registered(file, request)
}
