package data_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/alfpgm/alsvm/data"
)

func TestAnEncodingIsNamedAndNeverGuessed(t *testing.T) {
	for name, class := range map[string]string{"windows-1252": "café", "windows-1251": "привет", "shift_jis": "日本", "utf-16le": "é"} {
		clean := "x,kind\n1,a\n2," + class + "\n"
		content := must(must(htmlindex.Get(name)).NewEncoder().String(clean))
		for _, file := range []string{content, gzipped(content), "\ufeff" + clean} {
			if set, err := readTable(data.ReadSettings{Encoding: name}, file); err != nil || set.Schema.LabelName(set.Labels[1]) != class {
				t.Errorf("%s: got %v, %v", name, set, err)
			}
		}
		if _, err := readTable(data.ReadSettings{}, content); !strings.Contains(fmt.Sprint(err), "ReadSettings.Encoding") {
			t.Errorf("%s without its name: %v", name, err)
		}
	}
}

func TestBytesThatDoNotFitNameTheirLine(t *testing.T) {
	for content, encoding := range map[string]string{
		"x,kind\n1,caf\xe9\n":                             "",
		"\ufeffx,kind\n1,caf\xe9\n":                       "windows-1252",
		"x,kind\n1,\x81\n":                                "shift_jis",
		"\xff\xfex\x00,\x00y\x00\n\x001\x00,\x00\x00\xd8": "",
		"@relation r\n@attribute caf\xe9 real\n@data\n":   "",
		"1 1:1\n2\xa01:2\n":                               "",
	} {
		_, err := readTable(data.ReadSettings{Encoding: encoding}, content)
		if message := fmt.Sprint(err); !strings.HasPrefix(message, "line 2: ") || !strings.Contains(message, "ReadSettings.Encoding") {
			t.Errorf("%q: %v", content, err)
		}
	}
	if _, err := readTable(data.ReadSettings{}, "x,kind\n1,\ufffd\n2,b\n"); err != nil {
		t.Errorf("a replacement character that the file spells out: %v", err)
	}
	if _, err := readTable(data.ReadSettings{Encoding: "runes"}, "1 1:1\n"); !strings.Contains(fmt.Sprint(err), "not a known encoding") {
		t.Errorf("an unknown name: %v", err)
	}
}
