package wire_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/setting"
)

func TestAnErrorKeepsItsCodeAndSettings(t *testing.T) {
	sent := fmt.Errorf("a.csv: %w", diag.New("identifiers", "drop it with %v", setting.Ignore.Column(2)))
	got := diag.Of(wire.UnpackError(wire.PackError(sent)))
	if got.Error() != sent.Error() || got.Code != "identifiers" || !slices.Equal(got.Settings(), []diag.Setting{setting.Ignore.Column(2)}) {
		t.Errorf("%+v", *got)
	}
	if got := wire.UnpackError("a plain text"); got.Error() != "a plain text" {
		t.Error(got)
	}
}
