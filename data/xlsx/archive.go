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

	"github.com/alfpgm/alsvm/internal/format/text"
)

// A workbook is held in memory whole, so these bound what a small file can cost.
const (
	mostFileBytes     = 128 << 20
	mostUnpackedBytes = 512 << 20
	mostTextBytes     = 256 << 20 // of the sheet as CSV; a shared string may be used any number of times

	// Neither the unpacked parts nor the text may pass freeBytes plus mostRatio times the file's size.
	freeBytes = 32 << 20
	mostRatio = 200
)

// A limit is a number of bytes, and the words for it.
type limit struct {
	bytes int
	words string
}

// limitFor lowers a limit for a small file.
func limitFor(fileBytes, most int) limit {
	if fileBytes < (most-freeBytes)/mostRatio {
		return limit{freeBytes + mostRatio*fileBytes, fmt.Sprintf("the limit of %d MB plus %d times the file's size", freeBytes>>20, mostRatio)}
	}
	return limit{most, fmt.Sprintf("the limit of %d MB", most>>20)}
}

// An archive has the parts of a workbook.
type archive struct {
	parts     map[string]*zip.File // by [partName]
	fileBytes int
}

func (a *archive) has(name string) bool { return a.parts[partName(name)] != nil }

// readArchive returns a file's parts, once it is known to be a workbook within the limits.
func readArchive(file io.Reader) (*archive, error) {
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
	if err := checkEntries(zipped.File, limitFor(len(content), mostUnpackedBytes)); err != nil {
		return nil, err
	}
	a := &archive{parts: map[string]*zip.File{}, fileBytes: len(content)}
	for _, entry := range zipped.File {
		a.parts[partName(entry.Name)] = entry
	}
	return a, nil
}

// partName is the same for all spellings of a name.
func partName(name string) string {
	return strings.ToLower(strings.ReplaceAll(name, `\`, "/"))
}

// checkEntries can trust the stated sizes, since package zip reads no entry beyond its own.
func checkEntries(entries []*zip.File, most limit) error {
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
	if size > uint64(most.bytes) {
		return fmt.Errorf("the workbook unpacks to more than %s; save the sheet as CSV", most.words)
	}
	return nil
}

// errEnough ends a walk early, and is no fault.
var errEnough = errors.New("enough")

// walk calls visit for each element of a part that an earlier call has not consumed. Names are
// matched without their namespace, which differs between the strict and the transitional standard.
func (a *archive) walk(name string, visit func(*xml.Decoder, xml.StartElement) error) error {
	entry := a.parts[partName(name)]
	if entry == nil {
		return fmt.Errorf("the part %s is missing", text.Quote(name))
	}
	part, err := entry.Open()
	if err != nil {
		return err
	}
	defer part.Close() //nolint:errcheck // it only reads memory
	decoder := newDecoder(part)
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
func unmarshal[T any](a *archive, name string) (result T, err error) {
	if a.has(name) {
		err = a.walk(name, func(d *xml.Decoder, root xml.StartElement) error { return d.DecodeElement(&result, &root) })
	}
	return result, err
}

// A relation leads from one part to another.
type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
	folder string // of the part that it leads from
}

// part returns the full name of the target.
func (r relation) part() string {
	target := strings.ReplaceAll(r.Target, `\`, "/")
	if !path.IsAbs(target) {
		target = r.folder + target
	}
	return path.Clean("/" + target)[1:]
}

type relations []relation

// relationsOf returns those of a part, or for "" those of the archive.
func (a *archive) relationsOf(name string) (relations, error) {
	folder, base := path.Split(name)
	list, err := unmarshal[struct{ Relationship relations }](a, folder+"_rels/"+base+".rels")
	for i := range list.Relationship {
		list.Relationship[i].folder = folder
	}
	return list.Relationship, err
}

// ofType returns the target of the relation whose type ends in that word, or else the usual name.
func (list relations) ofType(word, usual string) string {
	for _, r := range list {
		if path.Base(r.Type) == word {
			return r.part()
		}
	}
	return usual
}
