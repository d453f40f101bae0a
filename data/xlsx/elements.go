package xlsx

import (
	"encoding/xml"
	"strconv"
	"strings"
	"unicode/utf16"
)

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// readElement consumes the rest of an element, and returns its own text. child must consume each element within it.
func readElement(d *xml.Decoder, child func(xml.StartElement) error) (string, error) {
	var content strings.Builder
	for {
		token, err := d.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = child(token)
		case xml.CharData:
			content.Write(token)
		case xml.EndElement:
			return content.String(), nil
		}
		if err != nil {
			return "", err
		}
	}
}

func readText(d *xml.Decoder) (string, error) {
	return readElement(d, func(xml.StartElement) error { return d.Skip() })
}

// readRichText joins the runs of a string, without their fonts and any phonetic reading.
func readRichText(d *xml.Decoder) (string, error) {
	var joined strings.Builder
	inRun := func(child xml.StartElement) error {
		if child.Name.Local != "t" {
			return d.Skip()
		}
		content, err := readText(d)
		joined.WriteString(content)
		return err
	}
	_, err := readElement(d, func(child xml.StartElement) error {
		if child.Name.Local != "r" {
			return inRun(child)
		}
		_, err := readElement(d, inRun)
		return err
	})
	return unescape(joined.String()), err
}

// unescape decodes _xHHHH_, which stands for a unit of UTF-16 that XML cannot hold.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	const length = len("_xHHHH_")
	var plain []byte
	for len(s) > 0 {
		var units []uint16
		for ; len(s) >= length && s[:2] == "_x" && s[length-1] == '_'; s = s[length:] {
			unit, err := strconv.ParseUint(s[2:length-1], 16, 16)
			if err != nil {
				break
			}
			units = append(units, uint16(unit))
		}
		if units == nil {
			plain, s = append(plain, s[0]), s[1:]
		} else {
			plain = append(plain, string(utf16.Decode(units))...)
		}
	}
	return string(plain)
}
