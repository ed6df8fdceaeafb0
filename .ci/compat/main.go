// Compat writes a Go program that uses every exported name of a release as the release
// declared it. The program compiles against a later version only if no name was removed
// or changed. Unlike apidiff, it accepts a type that has moved and left an alias behind.
//
// Usage: compat EXPORT > main.go, where EXPORT is a file that "apidiff -m -w" wrote.
package main

import (
	"archive/zip"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"log"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: compat EXPORT")
	}
	packages, err := readExport(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	p := program{imports: map[string]string{}}
	for _, pkg := range packages {
		if pkg.Name() == "main" || strings.Contains(pkg.Path()+"/", "/internal/") {
			continue
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				p.use(object)
			}
		}
	}
	if p.body.Len() == 0 {
		log.Fatal("the release exports nothing")
	}
	fmt.Println("package main")
	for _, path := range slices.Sorted(maps.Keys(p.imports)) {
		fmt.Printf("import %s %q\n", p.imports[path], path)
	}
	fmt.Printf("func main() {}\n%s", p.body.String())
}

// readExport reads a zip archive that has the export data of each package as PATH.x.
func readExport(path string) (packages []*types.Package, err error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	for _, entry := range archive.File {
		packagePath, isPackage := strings.CutSuffix(entry.Name, ".x")
		if !isPackage {
			continue
		}
		data, err := entry.Open()
		if err != nil {
			return nil, err
		}
		pkg, err := gcexportdata.Read(data, token.NewFileSet(), map[string]*types.Package{}, packagePath)
		if err != nil {
			return nil, err
		}
		packages = append(packages, pkg)
	}
	return packages, archive.Close()
}

type program struct {
	imports map[string]string // names, by path
	body    strings.Builder
}

func (p *program) qualify(pkg *types.Package) string {
	if p.imports[pkg.Path()] == "" {
		p.imports[pkg.Path()] = fmt.Sprintf("%s%d", pkg.Name(), len(p.imports))
	}
	return p.imports[pkg.Path()]
}

// madeUpName matches those that the compiler gives to results that have none.
var madeUpName = regexp.MustCompile(`#\w+`)

func (p *program) text(t types.Type) string {
	return madeUpName.ReplaceAllString(types.TypeString(t, p.qualify), "_")
}

// state adds a declaration. The compiler's messages then begin with the name that it is about.
func (p *program) state(name, format string, args ...any) {
	fmt.Fprintf(&p.body, "//line %s:1\n%s\n", name, fmt.Sprintf(format, args...))
}

func (p *program) use(object types.Object) {
	label := object.Pkg().Name() + "." + object.Name()
	name := p.qualify(object.Pkg()) + "." + object.Name()
	switch object := object.(type) {
	case *types.Func:
		p.state(label, "var _ %s = %s", p.text(object.Type()), name)
	case *types.Var:
		p.state(label, "var _ *%s = &%s", p.text(object.Type()), name)
	case *types.Const:
		p.useConstant(label, name, object)
	case *types.TypeName:
		p.useType(label, name, object.Type())
	}
}

func (p *program) useConstant(label, name string, c *types.Const) {
	present, released := name, c.Val().ExactString()
	if c.Val().Kind() == constant.Float {
		rounded, _ := constant.Float64Val(c.Val())
		present, released = "float64("+name+")", fmt.Sprint(rounded)
	}
	// Two equal keys in a map literal do not compile.
	p.state(label, "var _ = map[bool]int{false: 0, %s == %s: 1}", present, released)
	p.state(label, "func _() { x := %s; var _ *%s = &x }", name, p.text(types.Default(c.Type())))
}

func (p *program) useType(label, name string, t types.Type) {
	if types.Comparable(t) {
		p.state(label, "var _ map[%s]int", name)
	}
	switch underlying := t.Underlying().(type) {
	case *types.Interface:
		p.useInterface(label, name, underlying)
		return
	case *types.Struct:
		for field := range underlying.Fields() {
			if field.Exported() {
				p.state(label+"."+field.Name(), "var _ *%s = &(&%s{%[3]s: *new(%[1]s)}).%[3]s", p.text(field.Type()), name, field.Name())
			}
		}
	default:
		p.state(label, "var _ = (*%s)(new(%s))", p.text(underlying), name)
	}
	p.useMethods(label, name, t)
	p.useMethods(label, "*"+name, types.NewPointer(t))
}

func (p *program) useMethods(label, name string, t types.Type) {
	for method := range types.NewMethodSet(t).Methods() {
		if method.Obj().Exported() {
			p.state(label+"."+method.Obj().Name(), "func _(x %s) { var _ %s = x.%s }", name, p.text(method.Type()), method.Obj().Name())
		}
	}
}

// useInterface asks for the same methods. If users can implement the interface, it may have no more.
func (p *program) useInterface(label, name string, t *types.Interface) {
	p.useMethods(label, name, t)
	var methods []string
	for method := range t.Methods() {
		if !method.Exported() {
			return
		}
		methods = append(methods, method.Name()+strings.TrimPrefix(p.text(method.Type()), "func"))
	}
	p.state(label, "var _ %s = (interface{ %s })(nil)", name, strings.Join(methods, "; "))
}
