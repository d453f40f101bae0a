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

	"golang.org/x/text/encoding/htmlindex"

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A workbook is held in memory whole, so these bound what a small file can cost.
const (
	mostFileBytes     = 128 << 20
	mostUnpackedBytes = 512 << 20
	mostTextBytes     = 256 << 20 // of the sheet as CSV; a shared string may be used any number of times
)

// An archive has the parts of a workbook, by [partName].
type archive map[string]*zip.File

// readArchive returns a file's parts, once it is known to be a workbook within the limits.
func readArchive(file io.Reader) (archive, error) {
	content, err := io.ReadAll(io.LimitReader(file, mostFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(content) > mostFileBytes {
		return nil, fmt.Errorf("the workbook is larger than the limit of %d MB; save the sheet as CSV", mostFileBytes>>20)
	}
	zipped, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("damaged workbook or zip archive: %s", err.Error())
	}
	if err := checkEntries(zipped.File); err != nil {
		return nil, err
	}
	parts := archive{}
	for _, entry := range zipped.File {
		parts[partName(entry.Name)] = entry
	}
	return parts, nil
}

// partName is the same for all spellings of a name.
func partName(name string) string {
	return strings.ToLower(strings.ReplaceAll(name, `\`, "/"))
}

// checkEntries can trust the stated sizes, since package zip reads no entry beyond its own.
func checkEntries(entries []*zip.File) error {
	var size uint64
	isWorkbook := false
	for _, entry := range entries {
		size += min(entry.UncompressedSize64, mostUnpackedBytes+1)
		switch name := partName(entry.Name); {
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

// errEnough ends a walk early, and is no fault.
var errEnough = errors.New("enough")

// walk calls visit for each element of a part that an earlier call has not consumed. Names are
// matched without their namespace, which differs between the strict and the transitional standard.
func (a archive) walk(name string, visit func(*xml.Decoder, xml.StartElement) error) error {
	entry := a[partName(name)]
	if entry == nil {
		return fmt.Errorf("the part %s is missing", text.Quote(name))
	}
	part, err := entry.Open()
	if err != nil {
		return err
	}
	defer part.Close() //nolint:errcheck // it only reads memory
	decoder := xml.NewDecoder(part)
	decoder.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(charset)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	for {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(decoder, start)
		}
		if errors.Is(err, io.EOF) || errors.Is(err, errEnough) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// unmarshal decodes a whole part. One that is missing leaves the result empty.
func unmarshal[T any](a archive, name string) (result T, err error) {
	if a[partName(name)] != nil {
		err = a.walk(name, func(d *xml.Decoder, root xml.StartElement) error { return d.DecodeElement(&result, &root) })
	}
	return result, err
}

// A relation leads from one part to another.
type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

type relations []relation

// relationsOf returns those of a part, or for "" those of the archive. Their targets are full names.
func (a archive) relationsOf(name string) (relations, error) {
	folder, base := path.Split(name)
	list, err := unmarshal[struct{ Relationship relations }](a, folder+"_rels/"+base+".rels")
	for i, r := range list.Relationship {
		target := strings.ReplaceAll(r.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = folder + target
		}
		list.Relationship[i].Target = path.Clean("/" + target)[1:]
	}
	return list.Relationship, err
}

// ofType returns the target of the relation whose type ends in that word, or else the usual name.
func (list relations) ofType(word, usual string) string {
	for _, r := range list {
		if path.Base(r.Type) == word {
			return r.Target
		}
	}
	return usual
}
