package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/txtar"
)

// A module has its public packages, and an importer for whatever it can import.
type module struct {
	apidiff.Module
	importer types.Importer
}

// loadModule uses the standard library's importer, which always matches the installed compiler.
func loadModule(folder string) (*module, error) {
	m := new(module)
	m.importer = importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		file, err := goList(folder, "-export", "-f", "{{.Export}}", path)
		if err != nil {
			return nil, err
		}
		return os.Open(file)
	})
	var err error
	m.Path, err = goList(folder, "-m")
	if err != nil {
		return nil, err
	}
	libraries, err := goList(folder, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")
	if err != nil {
		return nil, err
	}
	for path := range strings.FieldsSeq(libraries) {
		if slices.Contains(strings.Split(path, "/"), "internal") {
			continue
		}
		p, err := m.importer.Import(path)
		if err != nil {
			return nil, err
		}
		m.Packages = append(m.Packages, p)
	}
	return m, nil
}

func goList(folder string, arguments ...string) (string, error) {
	var complaints strings.Builder
	command := exec.Command("go", append([]string{"list"}, arguments...)...)
	command.Dir, command.Stderr = folder, &complaints
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%v: %w\n%s", command.Args, err, &complaints)
	}
	return strings.TrimSpace(string(output)), nil
}

// readBaseline type-checks a baseline's packages. Any others that they import come from outside.
func readBaseline(baseline []byte, outside types.Importer) (packages []*types.Package, err error) {
	sections := txtar.Parse(baseline).Files
	if len(sections) == 0 {
		return nil, errors.New("the baseline has no packages")
	}
	b := baselineImporter{sections, outside, token.NewFileSet(), map[string]*types.Package{}}
	for _, section := range sections {
		p, err := b.Import(section.Name)
		if err != nil {
			return nil, err
		}
		packages = append(packages, p)
	}
	return packages, nil
}

type baselineImporter struct {
	sections  []txtar.File
	outside   types.Importer
	positions *token.FileSet
	checked   map[string]*types.Package
}

func (b baselineImporter) Import(path string) (*types.Package, error) {
	if p, ok := b.checked[path]; ok {
		return p, nil
	}
	i := slices.IndexFunc(b.sections, func(section txtar.File) bool { return section.Name == path })
	if i < 0 {
		return b.outside.Import(path)
	}
	file, err := parser.ParseFile(b.positions, path, b.sections[i].Data, 0)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: b, IgnoreFuncBodies: true}
	p, err := config.Check(path, b.positions, []*ast.File{file}, nil)
	if err != nil {
		return nil, err
	}
	b.checked[path] = p
	return p, nil
}
