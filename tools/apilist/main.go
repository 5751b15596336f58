// Apilist prints the exported API of the module in the current directory, a
// line per name, for comparison with its api.txt.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
)

func main() {
	lines, err := list()
	if err != nil {
		log.Fatal(err)
	}
	slices.Sort(lines)
	fmt.Println(strings.Join(lines, "\n"))
}

// findPackages returns the paths of the module's public packages, and for
// those and their dependencies the files that hold their compiled types.
func findPackages() (public []string, exportFiles map[string]string, err error) {
	cmd := exec.Command("go", "list", "-export", "-deps", "-json=ImportPath,Export,Name,DepOnly", "./...")
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, nil, err
	}
	exportFiles = make(map[string]string)
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var pkg struct {
			ImportPath, Export, Name string
			DepOnly                  bool
		}
		if err := decoder.Decode(&pkg); err != nil {
			return nil, nil, err
		}
		exportFiles[pkg.ImportPath] = pkg.Export
		if pkg.Name != "main" && !pkg.DepOnly && !strings.Contains(pkg.ImportPath, "/internal/") {
			public = append(public, pkg.ImportPath)
		}
	}
	return public, exportFiles, nil
}

// list returns a line for each exported name, field and method.
func list() ([]string, error) {
	public, exportFiles, err := findPackages()
	if err != nil {
		return nil, err
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(exportFiles[path]) }
	imports := importer.ForCompiler(token.NewFileSet(), "gc", open)
	var lines []string
	for _, path := range public {
		pkg, err := imports.Import(path)
		if err != nil {
			return nil, err
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describe(object)...)
			}
		}
	}
	return lines, nil
}

// spell leaves out the names of parameters and results, which no caller depends on.
func spell(t types.Type) string {
	var parts []string
	switch t := t.(type) {
	case *types.Signature:
		for parameter := range t.TypeParams().TypeParams() {
			parts = append(parts, "["+parameter.String()+" "+spell(parameter.Constraint())+"]")
		}
		signature := "func" + strings.Join(parts, "") + spellTuple(t.Params(), t.Variadic())
		if t.Results().Len() == 0 {
			return signature
		}
		return signature + " " + spellTuple(t.Results(), false)
	case *types.Interface:
		if t.IsMethodSet() {
			for method := range t.Methods() {
				parts = append(parts, method.Name()+strings.TrimPrefix(spell(method.Type()), "func"))
			}
			return "interface{" + strings.Join(parts, "; ") + "}"
		}
	}
	return types.TypeString(t, (*types.Package).Name)
}

func spellTuple(tuple *types.Tuple, variadic bool) string {
	var parts []string
	for v := range tuple.Variables() {
		parts = append(parts, spell(v.Type()))
	}
	if variadic {
		last := len(parts) - 1
		parts[last] = "..." + strings.TrimPrefix(parts[last], "[]")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// describe returns the lines for one exported name.
func describe(object types.Object) []string {
	name := object.Pkg().Name() + "." + object.Name()
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %v", name, spell(object.Type()), object.Val())}
	case *types.TypeName:
		if object.IsAlias() {
			return []string{name + " = " + spell(types.Unalias(object.Type()))}
		}
		return describeType(name, object.Type())
	}
	return []string{name + " " + spell(object.Type())}
}

// describeType puts an interface on one line, since a new method would break its implementations.
func describeType(name string, t types.Type) []string {
	structure, isStruct := t.Underlying().(*types.Struct)
	lines := []string{name + " type " + spell(t.Underlying())}
	if isStruct {
		lines[0] = name + " type struct"
		for field := range structure.Fields() {
			if field.Exported() {
				lines = append(lines, name+"."+field.Name()+" "+spell(field.Type()))
			}
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, name+"."+method.Obj().Name()+" "+spell(method.Type()))
		}
	}
	return lines
}
