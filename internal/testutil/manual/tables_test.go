package manual

// These tests hold the manual's tables of packages, declarations and variables to the code.

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const checkout = "../../.."

func read(t *testing.T, name string) string {
	t.Helper()
	data, err := fs.ReadFile(os.DirFS(checkout), name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// list returns the words that go list prints for the module's packages.
func list(t *testing.T, format string) []string {
	t.Helper()
	cmd := exec.Command("go", "list", "-find", "-f", format, "./...")
	cmd.Dir = checkout
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(strings.ReplaceAll(string(out), "github.com/forepass/forepass", "."))
}

var (
	codeText = regexp.MustCompile("`([^`]+)`")
	// packageTable matches a table of packages. Its heading is "public" or their directory.
	packageTable = regexp.MustCompile("(?m)^\\| (?:public|`([^`]+)`) \\|.*\n\\|-.*\n((?:\\|.*\n)+)")
)

// mappedPackages returns a pattern for each name in the first column of a table of packages.
func mappedPackages(page string) (patterns []string) {
	for _, table := range packageTable.FindAllStringSubmatch(page, -1) {
		for row := range strings.Lines(table[2]) {
			for _, name := range submatches(codeText, strings.Split(row, "|")[1]) {
				patterns = append(patterns, path.Join(table[1], name))
			}
		}
	}
	return patterns
}

func TestTheDesignMapsEveryPackage(t *testing.T) {
	unmapped := list(t, "{{.ImportPath}}")
	for _, pattern := range mappedPackages(read(t, "docs/design.md")) {
		before := len(unmapped)
		unmapped = slices.DeleteFunc(unmapped, func(dir string) bool {
			matches, err := path.Match(pattern, path.Clean(dir))
			return err == nil && matches
		})
		if len(unmapped) == before {
			t.Errorf("docs/design.md has %s, which is no package or is there twice", pattern)
		}
	}
	if len(unmapped) > 0 {
		t.Errorf("docs/design.md has no row for %v", unmapped)
	}
}

// declarationLink matches a link from a name to the Go file that declares it.
var declarationLink = regexp.MustCompile("\\[`(\\w+)`\\]\\(\\.\\./([^)]+\\.go)\\)")

func TestThePapersCounterpartsExist(t *testing.T) {
	links := declarationLink.FindAllStringSubmatch(read(t, "docs/paper.md"), -1)
	if len(links) == 0 {
		t.Fatal("docs/paper.md links to no declaration")
	}
	for _, link := range links {
		name, file := link[1], link[2]
		if !slices.Contains(declared(t, file), name) {
			t.Errorf("docs/paper.md names %s, which %s does not declare", name, file)
		}
	}
}

// declared returns the names of a file's functions, methods, types and variables.
func declared(t *testing.T, name string) (names []string) {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), name, read(t, name), parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			names = append(names, node.Name.Name)
			return false
		case *ast.TypeSpec:
			names = append(names, node.Name.Name)
		case *ast.ValueSpec:
			names = append(names, node.Names[0].Name)
		}
		return true
	})
	return names
}

// variableName matches one of forepass's own variables, or any that is read by name.
var variableName = regexp.MustCompile(`(?:Getenv\("|"FOREPASS_)[A-Z_]+`)

func TestEveryVariableIsInTheTable(t *testing.T) {
	table := submatches(codeText, read(t, "docs/environment.md"))
	found := 0
	for _, file := range list(t, "{{range .GoFiles}}{{$.ImportPath}}/{{.}} {{end}}") {
		for _, use := range variableName.FindAllString(read(t, path.Clean(file)), -1) {
			_, name, _ := strings.Cut(use, `"`)
			found++
			if !slices.Contains(table, name) {
				t.Errorf("%s uses %s, which docs/environment.md lacks", file, name)
			}
		}
	}
	if found == 0 {
		t.Error("found no use of a variable")
	}
}
