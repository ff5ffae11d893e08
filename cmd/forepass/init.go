package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/draft"
	"github.com/forepass/forepass/internal/text/outfile"
)

const draftTest = "forepass_test.go"

func newInitCommand() *cobra.Command {
	var typeName string
	cmd := &cobra.Command{
		Use:   "init PACKAGE",
		Short: "Draft the forepass.yaml and the test for a package",
		Long: `Init reads a package's types, and writes forepass.yaml and ` + draftTest + ` into the current
directory. It marks what it guessed, and overwrites nothing. The package is one of this module, or
one that it requires.`,
		Example: "  forepass init .\n  forepass init github.com/bytedance/gopkg/collection/skipmap --type StringMap",
		Args:    oneArg("one package"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runInit(cmd, args[0], typeName) },
	}
	cmd.Flags().StringVar(&typeName, "type", "", "the `NAME` of the structure's type (default: the likeliest)")
	return cmd
}

func runInit(cmd *cobra.Command, pattern, typeName string) error {
	for _, name := range []string{config.FileName, draftTest} {
		if _, err := os.Lstat(name); err == nil {
			return fmt.Errorf("%s exists already; move it away to draft a new one", name)
		}
	}
	// Types come from source, since export data lacks unexported constants.
	pkgs, err := packages.Load(&packages.Config{Context: cmd.Context(), Mode: packages.LoadSyntax}, pattern)
	switch {
	case err != nil:
		return err
	case len(pkgs) != 1:
		return fmt.Errorf("%s matches %s, and one is needed", pattern, report.Count(len(pkgs), "package"))
	case len(pkgs[0].Errors) > 0:
		return pkgs[0].Errors[0]
	}
	testPackage := pkgs[0].Name
	here, err := packages.Load(&packages.Config{Context: cmd.Context(), Mode: packages.NeedName}, ".")
	if err == nil && len(here) == 1 && here[0].Name != "" {
		testPackage = here[0].Name
	}
	d, err := draft.New(pkgs[0].Types, typeName, testPackage+"_test")
	if err != nil {
		return err
	}
	for name, data := range map[string][]byte{config.FileName: d.YAML, draftTest: d.Test} {
		if err := outfile.WriteBytes(name, data); err != nil {
			return err
		}
	}
	return printText(cmd.OutOrStdout(), func(p *report.Printer) {
		p.Line("Drafted %s and %s for the type %s.", config.FileName, draftTest, d.Type)
		if len(d.Others) > 0 {
			p.Prose("", "With --type it could be: "+strings.Join(d.Others, ", ")+".")
		}
		p.Line("Check what is marked as guessed, then run 'go mod tidy' and 'forepass test .'")
	})
}
