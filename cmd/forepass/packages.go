package main

// This file finds packages as the module of the working directory sees them.

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/explain/report"
)

// findPackage returns the one package that a pattern matches, which may have errors.
func findPackage(cmd *cobra.Command, pattern string) (*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{Context: cmd.Context(), Mode: packages.NeedName}, pattern)
	switch {
	case err != nil:
		return nil, err
	case len(pkgs) != 1:
		return nil, fmt.Errorf("%s matches %s, and one is needed", pattern, report.Count(len(pkgs), "package"))
	default:
		return pkgs[0], nil
	}
}

// importable is findPackage for one that this module can use as it stands.
func importable(cmd *cobra.Command, pattern string) (*packages.Package, error) {
	pkg, err := findPackage(cmd, pattern)
	if err == nil && len(pkg.Errors) > 0 {
		err = errors.New(pkg.Errors[0].Msg)
	}
	return pkg, err
}

// importPathOf returns the import path of a directory. The go command tells none for one that
// has no Go files yet.
func importPathOf(dir string) (string, error) {
	root, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	for below := ""; ; root = filepath.Dir(root) {
		if manifest, err := os.ReadFile(filepath.Join(root, "go.mod")); err == nil {
			return path.Join(modfile.ModulePath(manifest), below), nil
		}
		if root == filepath.Dir(root) {
			return "", errors.New("this directory is in no module: run 'go mod init NAME' first")
		}
		below = path.Join(filepath.Base(root), below)
	}
}

// mayImport reports whether the rule on internal packages lets one package import another.
func mayImport(importer, imported string) bool {
	parent := strings.LastIndex(imported+"/", "/internal/")
	return parent < 0 || strings.HasPrefix(importer+"/", imported[:parent]+"/")
}
