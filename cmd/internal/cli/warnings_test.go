package cli

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/data/diag"
	"github.com/alfpgm/alsvm/models"
	"github.com/alfpgm/alsvm/svm"
)

func TestEverySettingHasAFlag(t *testing.T) {
	source, err := os.ReadFile("../../../internal/setting/setting.go")
	if settings := regexp.MustCompile(`= (diag.Setting\{|"ReadSettings)`).FindAll(source, -1); err != nil || len(settings) != len(flagSpellings) {
		t.Errorf("%d settings have %d flags: %v", len(settings), len(flagSpellings), err)
	}
}

// TestAdvice gets each message from the library alone, and then within a command.
func TestAdvice(t *testing.T) {
	const unscaled = "1 1:1e9 2:0.1\n-1 1:2e9 2:0.3\n1 1:3e9 2:0.2\n-1 1:-4e9 2:0.7\n1 1:5e9 2:0.6\n"
	for _, c := range []struct {
		content          string
		read             data.ReadSettings
		train            svm.Settings
		library, command string
	}{
		{content: "a,b,y\n1,,1\n2,,2\n", library: `drop it with "2" in ReadSettings.Ignore`, command: "drop it with --ignore 2"},
		{content: "a,a,y\n1,2,1\n2,3,2\n", library: `or use "2" in ReadSettings.Ignore`, command: "or use --ignore 2"},
		{content: "a,b,y\n1,2,1\n2,,2\n", library: "; ReadSettings.FillMissing fills", command: "; --missing mean fills"},
		{content: "a,b,y\n1,2,1\n2,3,\n", library: "column with ReadSettings.Label", command: "column with --label"},
		{content: "1,2\n2,1\nx,1\n", library: `"1" in ReadSettings.Categorical or "1" in ReadSettings.Ignore, or ReadSettings.Header if`, command: "--categorical 1 or --ignore 1, or --header yes if"},
		{content: "a\ty\n1,234\t1\n2,345\t2\n", library: "with ReadSettings.Decimal = '.' or ReadSettings.Decimal = ','", command: "with --decimal point or --decimal comma"},
		{content: "a,y\n1,1\n2,2\n", read: data.ReadSettings{Label: data.NoLabel}, library: "(Settings.Type = models.OneClass)", command: "(-s 2)"},
		{content: "a,y\n1,u\n2,v\n", train: svm.Settings{Type: models.NuSVR}, library: "classify with Settings.Type = models.CSVC", command: "classify with -s 0"},
		{content: "a,y\n1,0.1\n2,0.2\n3,0.3\n", library: "use Settings.Type = models.EpsilonSVR for", command: "use -s 3 for regression, --label for another column, or --categorical 2 if"},
		{content: unscaled, train: svm.Settings{Tolerance: 1e-300, TimeLimit: 1}, library: "scale them with Settings.Scale = data.ScaleMinMax", command: "scale them with --scale minmax or svm-scale"},
		// The user's own text stays as it is, though it looks like a setting.
		{content: "ReadSettings.Label,--label\n1,1\n,2\n", library: `ReadSettings.Label`, command: `ReadSettings.Label`},
		{content: "ReadSettings.Label,--label\n1,1\n2,\n3,1\n", read: data.ReadSettings{Label: "z"}, library: `--label`, command: `ReadSettings.Label`},
	} {
		set, err := c.read.Read(strings.NewReader(c.content))
		var result *svm.Result
		if err == nil {
			result, err = svm.Train(t.Context(), set, c.train)
		}
		for i := 0; result != nil && i < len(result.Warnings); i++ {
			err = errors.Join(err, result.Warnings[i])
		}
		if m, ok := errors.AsType[*diag.Message](err); !ok || m.Code == "" || !strings.Contains(err.Error(), c.library) {
			t.Errorf("the library says %q, which lacks a code or %q", err, c.library)
		}
		if message := spell(fmt.Errorf("a file: %w", err)); !strings.Contains(message, c.command) {
			t.Errorf("the command says %q, which lacks %q", message, c.command)
		}
	}
}
