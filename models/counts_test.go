package models_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/models"
)

func TestALostOrDoubledHeaderLineIsRefused(t *testing.T) {
	for _, name := range []string{"iris-1.model", "shop-1.model", "parcels-2.model", "visits-3.model"} {
		lines := slices.Collect(strings.Lines(formatSample(t, name)))
		for i, line := range lines[:slices.Index(lines, "SV\n")+1] {
			if _, err := models.Read(strings.NewReader(strings.Join(slices.Insert(slices.Clone(lines), i, line), ""))); err == nil {
				t.Errorf("%s opens with %q twice", name, line)
			}
			if strings.HasPrefix(line, "missing ") || strings.HasPrefix(line, "notation ") { // nothing else counts these
				continue
			}
			if _, err := models.Read(strings.NewReader(strings.Join(slices.Delete(slices.Clone(lines), i, i+1), ""))); err == nil {
				t.Errorf("%s opens without %q", name, line)
			}
		}
	}
}

func TestAModelThatWouldNotOpenIsNotWritten(t *testing.T) {
	m := read(t, formatSample(t, "iris-1.model"))
	m.Schema.Classes = m.Schema.Classes[1:]
	if err := m.Write(new(strings.Builder)); err == nil || !strings.Contains(err.Error(), "the labels go up to 3, but the class lines name 2") {
		t.Errorf("error %v", err)
	}
}
