package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/draft"
	"github.com/forepass/forepass/internal/instrument/library"
	"github.com/forepass/forepass/internal/instrument/trial"
	"github.com/forepass/forepass/internal/text/outfile"
)

func newInitCommand() *cobra.Command {
	var typeName string
	cmd := &cobra.Command{
		Use:   "init PACKAGE",
		Short: "Draft a test for a package's concurrent structure",
		Long: `Init finds a map, a set, a queue or another concurrent type in a package, as try does, and writes
its test into ` + trial.TestFile + ` in the current directory. For a map or a set it writes a
forepass.yaml too, if it can tell where the nodes keep their fields. It runs both first, and
overwrites nothing. The package is one of this module, or one that it requires.`,
		Example: "  forepass init .\n  forepass init github.com/bytedance/gopkg/collection/skipmap --type StringMap",
		Args:    oneArg("one package"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runInit(cmd, args[0], typeName) },
	}
	cmd.Flags().StringVar(&typeName, "type", "", typeUsage)
	return cmd
}

func runInit(cmd *cobra.Command, pattern, typeName string) error {
	for _, name := range []string{config.FileName, trial.TestFile} {
		if _, err := os.Lstat(name); err == nil {
			return fmt.Errorf("%s exists already; move it away to draft a new one", name)
		}
	}
	target, err := importable(cmd, pattern)
	if err != nil {
		return err
	}
	here, err := importPathOf(".")
	if err != nil {
		return err
	}
	if !mayImport(here, target.PkgPath) {
		return fmt.Errorf("%s is internal, so a test here cannot import it: run init in its own directory", target.PkgPath)
	}
	t, choice, err := choose(cmd, target.PkgPath, typeName, here == target.PkgPath)
	if err != nil {
		return err
	}
	defer t.Close()
	forepass, err := os.Executable()
	if err != nil {
		return err
	}
	stop := showStage(cmd, "running the draft")
	rehearsal, err := t.Rehearse(choice.Draft, forepass)
	stop()
	if err != nil {
		return fmt.Errorf("the test of %s cannot run, so nothing was written: %w", choice.Type, err)
	}
	opts := draft.TestOptions{Package: target.Name, Mapped: rehearsal.Mapped}
	if pkg, err := findPackage(cmd, "."); err == nil && pkg.Name != "" { // the directory need have none
		opts.Package = pkg.Name
	}
	written, err := writeDraft(choice.Draft, opts)
	if err != nil {
		return err
	}
	return printText(cmd.OutOrStdout(), func(p *report.Printer) {
		p.Line("Drafted %s for the type %s.", written, choice.Type)
		describe(p, choice)
		if rehearsal.Unmapped != nil {
			p.Prose("", fmt.Sprintf("There is no %s, and the test needs none. A mapping was guessed, but %v",
				config.FileName, rehearsal.Unmapped))
		}
		if rehearsal.Mapped {
			p.Line("Check what %s marks as guessed.", config.FileName)
		}
		if _, err := importable(cmd, draft.Library); err != nil {
			p.Line("The test needs the library: run 'go get %s', or use the copy that this command carries:", library.Module)
			p.Line("  go mod edit -replace '%s=%s'", library.Module, filepath.ToSlash(t.Library))
		}
		p.Line("Then run 'go mod tidy' and 'forepass test .'")
	})
}

// writeDraft writes the files into the working directory, and returns their names.
func writeDraft(d *draft.Draft, opts draft.TestOptions) (names string, err error) {
	test, err := d.Test(opts)
	if err != nil {
		return "", err
	}
	if err := outfile.WriteBytes(trial.TestFile, test); err != nil || !opts.Mapped {
		return trial.TestFile, err
	}
	return config.FileName + " and " + trial.TestFile, outfile.WriteBytes(config.FileName, d.YAML())
}
