package setting

import (
	"slices"
	"testing"
)

func TestEveryNameIsSpelled(t *testing.T) {
	if at := slices.Index(inGo[:], ""); at >= 0 {
		t.Errorf("name %d has no spelling in Go", at)
	}
}

func TestRespell(t *testing.T) {
	Respell(&Spellings{Ignore: "--ignore #"})
	if got := Ignore.Column(12); got != "--ignore 12" {
		t.Errorf("respelled: %s", got)
	}
	Respell(nil)
	if got := Ignore.Column(12); got != `"12" in ReadSettings.Ignore` {
		t.Errorf("restored: %s", got)
	}
}
