package trial

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// A goTool runs the go command in one place.
type goTool struct {
	ctx   context.Context
	dir   string
	env   []string
	flags []string // the user's GOFLAGS, less those that say which modules to use
}

// newGoTool returns one for the working directory, that never writes a go.mod.
func newGoTool(ctx context.Context) (goTool, error) {
	g := goTool{ctx: ctx, env: os.Environ()}
	if _, err := exec.LookPath("go"); err != nil {
		return g, errors.New("the go command is needed to build the test: install Go, and put it on the PATH")
	}
	flags, err := g.run("env", "GOFLAGS")
	g.env = append(g.env, "GOFLAGS="+strings.ReplaceAll(strings.TrimSpace(flags), "-mod=mod", "-mod=readonly"))
	g.flags = slices.DeleteFunc(strings.Fields(flags), func(flag string) bool {
		return strings.HasPrefix(flag, "-mod=") || strings.HasPrefix(flag, "-modfile=")
	})
	return g, err
}

// isolated returns one for a module that is in no workspace, and whose go.mod it completes
// as it goes.
func (g goTool) isolated(dir string) goTool {
	g.dir = dir
	flags := strings.Join(append(slices.Clip(g.flags), "-mod=mod"), " ")
	g.env = append(slices.Clip(g.env), "GOWORK=off", "GO111MODULE=on", "GOFLAGS="+flags, "PWD="+dir)
	return g
}

// run returns the output of the go command. If that fails, the error is what it said.
func (g goTool) run(args ...string) (string, error) {
	cmd := exec.CommandContext(g.ctx, "go", args...)
	cmd.Dir = g.dir
	cmd.Env = g.env
	out, err := cmd.Output()
	if g.ctx.Err() != nil {
		return "", g.ctx.Err()
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return "", errors.New(withoutProgress(string(exit.Stderr)))
	}
	return string(out), err
}

func withoutProgress(output string) string {
	var rest string
	for line := range strings.Lines(output) {
		if !strings.HasPrefix(line, "go: downloading ") && !strings.HasPrefix(line, "go: finding ") {
			rest += strings.TrimPrefix(line, "go: ")
		}
	}
	return strings.TrimSpace(rest)
}

// A listedPackage is as in go help list.
type listedPackage struct {
	ImportPath, Dir     string
	GoFiles, EmbedFiles []string
	Module              *listedModule // nil in the standard library
}

// A listedModule is as in go help list.
type listedModule struct {
	Path, Version string
	Dir, GoMod    string // empty if it is vendored
	GoVersion     string
	Main          bool
	Replace       *listedModule
}

// list returns what go list -json says.
func list[T any](g goTool, args ...string) ([]T, error) {
	out, err := g.run(append([]string{"list", "-json"}, args...)...)
	if err != nil {
		return nil, err
	}
	var all []T
	for decoder := json.NewDecoder(strings.NewReader(out)); decoder.More(); {
		var item T
		if err := decoder.Decode(&item); err != nil {
			return nil, fmt.Errorf("reading the output of go list: %w", err)
		}
		all = append(all, item)
	}
	return all, nil
}

// provides reports whether an import path leads to a package here.
func (g goTool) provides(importPath string) bool {
	pkgs, _ := list[listedPackage](g, "-e", "-find", importPath) // outside a module none does
	return len(pkgs) > 0 && pkgs[0].Dir != ""
}
