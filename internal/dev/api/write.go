package main

import (
	"fmt"
	"go/format"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/txtar"
)

// baseline writes the module's API, and makes sure that it reads back the same.
func (m *module) baseline() ([]byte, error) {
	archive := txtar.Archive{Comment: []byte("The exported API of a release, written by internal/dev/api. Do not edit.\n")}
	for _, p := range m.Packages {
		source, err := declarations(p)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Path(), err)
		}
		archive.Files = append(archive.Files, txtar.File{Name: p.Path(), Data: source})
	}
	baseline := txtar.Format(&archive)
	changes, err := m.changesSince(baseline)
	if err != nil {
		return nil, fmt.Errorf("a baseline cannot express this API: %w", err)
	}
	if len(changes) > 0 {
		return nil, fmt.Errorf("a baseline cannot express this API: %s", changes[0].Message)
	}
	return baseline, nil
}

// A printer collects one package's declarations, and the imports that they need.
type printer struct {
	body    strings.Builder
	home    *types.Package
	imports map[string]bool
}

func declarations(home *types.Package) ([]byte, error) {
	p := printer{home: home, imports: map[string]bool{}}
	for _, name := range home.Scope().Names() {
		if object := home.Scope().Lookup(name); object.Exported() {
			p.declare(object)
		}
	}
	head := "package " + home.Name() + "\n"
	for _, path := range slices.Sorted(maps.Keys(p.imports)) {
		head += fmt.Sprintf("import %q\n", path)
	}
	return format.Source([]byte(head + p.body.String()))
}

func (p *printer) qualify(other *types.Package) string {
	if other == p.home {
		return ""
	}
	p.imports[other.Path()] = true
	return other.Name()
}

func (p *printer) spell(t types.Type) string { return types.TypeString(t, p.qualify) }

func (p *printer) declare(object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		kind := p.spell(object.Type())
		if strings.HasPrefix(kind, "untyped ") {
			kind = ""
		}
		fmt.Fprintf(&p.body, "const %s %s = %s\n", object.Name(), kind, object.Val().ExactString())
	case *types.TypeName:
		if named, ok := object.Type().(*types.Named); ok && !object.IsAlias() {
			p.declareType(named)
			return
		}
		fmt.Fprintf(&p.body, "type %s = %s\n", object.Name(), p.spell(types.Unalias(object.Type())))
	case *types.Func:
		fmt.Fprintln(&p.body, types.ObjectString(object, p.qualify), "{}")
	default:
		fmt.Fprintln(&p.body, types.ObjectString(object, p.qualify))
	}
}

func (p *printer) declareType(named *types.Named) {
	var definition string
	if structure, ok := named.Underlying().(*types.Struct); ok {
		definition = p.spellStruct(structure)
	} else {
		definition = p.spell(named.Underlying())
	}
	fmt.Fprintf(&p.body, "type %s %s\n", p.spell(named), definition)
	for method := range named.Methods() {
		if signature := method.Signature(); method.Exported() {
			fmt.Fprintf(&p.body, "func (%s) %s%s {}\n", p.spell(signature.Recv().Type()), method.Name(), strings.TrimPrefix(p.spell(signature), "func"))
		}
	}
}

// spellStruct leaves out the unexported fields, but keeps their effect on ==.
func (p *printer) spellStruct(structure *types.Struct) string {
	fields, hidden := "", ""
	for field := range structure.Fields() {
		switch {
		case field.Exported() && field.Embedded():
			fields += p.spell(field.Type()) + "\n"
		case field.Exported():
			fields += field.Name() + " " + p.spell(field.Type()) + "\n"
		case !types.Comparable(field.Type()):
			hidden = "_ func() // not comparable\n"
		}
	}
	return "struct {\n" + fields + hidden + "}"
}
