// Package manual holds the README and the manual against the product.
package manual

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
)

var (
	clone = filepath.Dir(testenv.Data(""))

	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link        = regexp.MustCompile(`\]\(([^):]+)\)`) // without a scheme
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
	pageInCode  = regexp.MustCompile(`docs/[\w/-]+\.md`)
	// A code is a string that begins one of these calls, or a line of data's table of remarks.
	codeInCode = regexp.MustCompile(`(?:diag\.New\(|\bwarn(?:ing)?\(|: +\{)"([a-z-]+)"`)
	codeInPage = regexp.MustCompile("`([a-z][a-z-]*)`")
)

func TestLinks(t *testing.T) {
	for _, page := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(prose(t, page), -1) {
			file, anchor, _ := strings.Cut(match[1], "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
			}
			if !exists(target) || anchor != "" && !anchors(t, target)[anchor] {
				t.Errorf("%s: the link to %s is broken", page, match[1])
			}
		}
	}
	for _, source := range files(t, ".", ".go") {
		for _, page := range pageInCode.FindAllString(read(t, source), -1) {
			if !exists(page) {
				t.Errorf("%s: there is no %s", source, page)
			}
		}
	}
}

func TestCodesAreListed(t *testing.T) {
	listed, product := map[string]bool{}, ""
	for line := range strings.Lines(read(t, "docs/reference/codes.md")) {
		if cells := strings.Split(line, "|"); len(cells) > 2 {
			for _, match := range codeInPage.FindAllStringSubmatch(cells[2], -1) {
				listed[match[1]] = true
			}
		}
	}
	for _, source := range files(t, ".", ".go") {
		text := read(t, source)
		if strings.HasSuffix(source, "_test.go") || !strings.Contains(text, "diag.") && !strings.Contains(text, ".warn(") {
			continue
		}
		product += text
		for _, match := range codeInCode.FindAllStringSubmatch(text, -1) {
			if !listed[match[1]] {
				t.Errorf("%s: the manual lacks the code %s", source, match[1])
			}
		}
	}
	for code := range listed {
		if !strings.Contains(product, strconv.Quote(code)) {
			t.Errorf("no message has the code %s", code)
		}
	}
}

func anchors(t *testing.T, page string) map[string]bool {
	all := map[string]bool{}
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		all[strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")] = true
	}
	return all
}

func pages(t *testing.T) []string {
	return append(files(t, "docs", ".md"), "README.md", "CHANGELOG.md", "testdata/README.md", "internal/dev/bench/README.md")
}

// files lists those below a folder of the checkout that have an extension.
func files(t *testing.T, folder, extension string) (names []string) {
	check(t, fs.WalkDir(os.DirFS(clone), folder, func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == extension {
			names = append(names, name)
		}
		return err
	}))
	if len(names) == 0 {
		t.Fatalf("%s has no %s file", folder, extension)
	}
	return names
}

func prose(t *testing.T, page string) string { return fencedBlock.ReplaceAllString(read(t, page), "") }

func read(t *testing.T, name string) string {
	content, err := os.ReadFile(filepath.Join(clone, name))
	check(t, err)
	return string(content)
}

func exists(name string) bool {
	_, err := os.Stat(filepath.Join(clone, name))
	return err == nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
