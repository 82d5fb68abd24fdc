// Members prints a line for each exported name, field and method of a package. A type
// that has moved to an internal package behind an alias prints as it did before.
package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"regexp"
	"strings"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: members PACKAGE")
	}
	pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", openExportData).Import(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	names := publicNames(pkg)
	qualified := regexp.MustCompile(`[\w/]+\.\w+`)
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		for _, line := range describe(pkg.Scope().Lookup(name)) {
			fmt.Println(name + qualified.ReplaceAllStringFunc(line, func(name string) string {
				if public, moved := names[name]; moved {
					return public
				}
				return name
			}))
		}
	}
}

func openExportData(path string) (io.ReadCloser, error) {
	list := exec.Command("go", "list", "-export", "-f", "{{.Export}}", path)
	list.Stderr = os.Stderr
	file, err := list.Output()
	if err != nil {
		return nil, err
	}
	return os.Open(strings.TrimSpace(string(file)))
}

// publicNames maps each internal type to the exported alias that stands for it.
func publicNames(pkg *types.Package) map[string]string {
	names := map[string]string{}
	for _, name := range pkg.Scope().Names() {
		object, isType := pkg.Scope().Lookup(name).(*types.TypeName)
		if !isType || !object.Exported() {
			continue
		}
		for alias, ok := object.Type().(*types.Alias); ok; alias, ok = alias.Rhs().(*types.Alias) {
			if target := alias.Rhs().String(); strings.Contains(target, "/internal/") {
				names[target] = pkg.Path() + "." + name
			}
		}
	}
	return names
}

func describe(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", object.Type(), object.Val().ExactString())}
	case *types.TypeName:
		return append(describeShape(object.Type()), describeMethods(object.Type())...)
	default:
		return []string{" " + typeString(object.Type())}
	}
}

func describeShape(t types.Type) (lines []string) {
	if types.Comparable(t) {
		lines = append(lines, " is comparable")
	}
	fields, isStruct := t.Underlying().(*types.Struct)
	if !isStruct {
		return append(lines, " type "+typeString(t.Underlying()))
	}
	for field := range fields.Fields() {
		if field.Exported() {
			lines = append(lines, " field "+field.Name()+" "+typeString(field.Type()))
		}
	}
	return append(lines, " type struct")
}

func describeMethods(t types.Type) (lines []string) {
	for _, receiver := range []struct {
		kind string
		t    types.Type
	}{{"value", t}, {"pointer", types.NewPointer(t)}} {
		for method := range types.NewMethodSet(receiver.t).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, fmt.Sprintf(" %s method %s %s", receiver.kind, method.Obj().Name(), typeString(method.Type())))
			}
		}
	}
	return lines
}

// typeString leaves out the names of a function's parameters, which are free to change.
func typeString(t types.Type) string {
	f, isFunc := t.(*types.Signature)
	if !isFunc {
		return t.String()
	}
	return types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic()).String()
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}
