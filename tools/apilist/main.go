// Apilist prints the exported API of the module in the current directory, a
// line per name, for comparison with its api.txt.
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

func list() ([]string, error) {
	cmd := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Export}}\t{{.Name}}\t{{.DepOnly}}", "./...")
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, err
	}
	exports := make(map[string]string)
	var public []string
	for line := range strings.Lines(string(output)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if exports[fields[0]] = fields[1]; fields[2] != "main" && fields[3] == "false" && !strings.Contains(fields[0], "/internal/") {
			public = append(public, fields[0])
		}
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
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
		return strings.TrimSuffix("func"+strings.Join(parts, "")+spellTuple(t.Params(), t.Variadic())+" "+spellTuple(t.Results(), false), " ()")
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
	if last := len(parts) - 1; variadic {
		parts[last] = "..." + strings.TrimPrefix(parts[last], "[]")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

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
