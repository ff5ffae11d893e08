package manual

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	comment   = regexp.MustCompile(`(^|\s)#.*`)
	spellings = strings.NewReplacer("\\\n", " ", "go run ./cmd/forepass", "forepass", "$ROOT/", "")
	goCommand = regexp.MustCompile(`^(?:\w+=\S* )*(?:go run|go test|forepass test) (.*)`)
	testName  = regexp.MustCompile(`(?m)^func ((?:Test|Benchmark|Example|Fuzz)\w*)\(`)
	flagName  = regexp.MustCompile(`\bflag\.\w+\((?:&[\w.]+, )?"([\w-]+)"`)
)

// goFlags are the flags of the go command that the manual has a use for.
var goFlags = []string{"C", "bench", "benchmem", "benchtime", "count", "cpu", "race", "run", "short", "timeout", "v"}

// commands returns the commands of a script, each on one line and in one spelling.
func commands(script string) []string {
	var list []string
	for line := range strings.Lines(spellings.Replace(script)) {
		words := strings.Fields(comment.ReplaceAllString(line, ""))
		if len(words) > 0 {
			list = append(list, strings.Join(words, " "))
		}
	}
	return list
}

func (t *Tree) checkCommand(command string) error {
	runs := func(line string) bool {
		return strings.HasSuffix(" "+line, " "+command) || strings.HasSuffix(line, " -c '"+command+"'")
	}
	if slices.ContainsFunc(t.lines, runs) {
		return nil
	}
	match := goCommand.FindStringSubmatch(command)
	if match == nil {
		return fmt.Errorf("nothing in %s or .ci runs: %s", scriptDir, command)
	}
	err := t.checkNames(strings.Fields(strings.ReplaceAll(match[1], "'", "")))
	if err != nil {
		return fmt.Errorf("nothing runs %q, and %w", command, err)
	}
	return nil
}

// checkNames checks that the package, the flags and the tests in the arguments of a go command exist.
func (t *Tree) checkNames(args []string) error {
	source, err := t.packageSource(args)
	if err != nil {
		return err
	}
	flags := append(submatches(flagName, source), goFlags...)
	tests := submatches(testName, source)
	for i, arg := range args {
		setting, isFlag := strings.CutPrefix(arg, "-")
		if !isFlag {
			continue
		}
		flag, value, hasValue := strings.Cut(setting, "=")
		if !slices.Contains(flags, flag) {
			return fmt.Errorf("its package has no flag -%s", flag)
		}
		if !hasValue && i+1 < len(args) {
			value = args[i+1]
		}
		if (flag != "run" && flag != "bench") || value == "^$" {
			continue
		}
		topLevel, _, _ := strings.Cut(value, "/")
		for name := range strings.SplitSeq(topLevel, "|") {
			pattern, err := regexp.Compile(strings.Trim(name, "()"))
			if err != nil || !slices.ContainsFunc(tests, pattern.MatchString) {
				return fmt.Errorf("its package has nothing that matches -%s %s", flag, name)
			}
		}
	}
	return nil
}

// packageSource returns the Go files of the package that the arguments name, joined.
func (t *Tree) packageSource(args []string) (string, error) {
	var source strings.Builder
	for i, arg := range args {
		if !strings.HasPrefix(arg, "./") && (i == 0 || args[i-1] != "-C") {
			continue
		}
		names, err := fs.Glob(t.files, path.Join(arg, "*.go"))
		if err != nil || names == nil {
			return "", fmt.Errorf("%s is no package", arg)
		}
		for _, name := range names {
			data, err := fs.ReadFile(t.files, name)
			if err != nil {
				return "", err
			}
			source.Write(data)
		}
	}
	if source.Len() == 0 {
		return "", errors.New("it names no package")
	}
	return source.String(), nil
}

func submatches(pattern *regexp.Regexp, text string) []string {
	var list []string
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		list = append(list, match[1])
	}
	return list
}
