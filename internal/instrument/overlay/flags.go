package overlay

import (
	"context"
	"errors"
	"regexp"
	"strings"
)

// Prepare is [Write] for a build whose hashes are the same in every process. It returns
// all the arguments to give to go test.
func Prepare(ctx context.Context, args Args, temp string) ([]string, error) {
	env, err := (&builder{ctx: ctx, args: args}).goCommand("env", "GOFLAGS")
	if err != nil {
		return nil, err
	}
	words, err := mergeFlags(env[0], args.Rest)
	if err != nil {
		return nil, err
	}
	args.fixHashes = true
	index, err := Write(ctx, args, temp)
	return append([]string{"-overlay", index}, words...), err
}

var errCoverage = errors.New("forepass test cannot take -cover or a flag that implies it, as an argument or in GOFLAGS: " +
	"Go's cover tool reads the files on disk, so the packages that it covers would not be instrumented")

// quotedWord matches a word of GOFLAGS, in one of its groups.
var quotedWord = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(\S+)`)

// mergeFlags returns the arguments of go test, changed so that the linker lets package early
// name the runtime's variables. Of several -ldflags only the last that applies to a package
// counts, so each gets the addition. Those of GOFLAGS are repeated for that.
func mergeFlags(goflags string, words []string) ([]string, error) {
	const allow = "-checklinkname=0"
	merged := []string{"-ldflags=" + allow}
	covers := false
	take := func(f flag, keep bool) {
		covers = f.covers(covers)
		if f.name == "ldflags" {
			merged = append(merged, "-ldflags="+strings.TrimSpace(f.value+" "+allow))
		} else if keep {
			merged = append(merged, f.words...)
		}
	}
	for _, groups := range quotedWord.FindAllStringSubmatch(goflags, -1) {
		take(firstFlag([]string{strings.Join(groups[1:], "")}), false)
	}
	for len(words) > 0 {
		f := flag{words: words[:1]}
		if strings.HasPrefix(words[0], "-") {
			f = firstFlag(words)
		}
		take(f, true)
		words = words[len(f.words):]
	}
	if covers {
		return nil, errCoverage
	}
	return merged, nil
}
